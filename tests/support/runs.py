"""What the whole-program tests share."""
import csv
import io
import json
import os
import re
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests/data"
DRIFT = os.environ["DRIFT"]
BUILD = Path(DRIFT).parent
FAULTS = {"LD_PRELOAD": str(BUILD / "tests/support/faults.so")}
ENGINES = ("cvode", "fast")
PENDING, DONE, OVERLAP, INEXACT, FAILED = range(5)


def command(*words, ranks=None, **keys):
    """Keys become flags, and a list becomes a,b,c."""
    line = [DRIFT, *map(str, words)]
    for key, value in keys.items():
        if isinstance(value, (list, tuple, np.ndarray)):
            value = ",".join(repr(float(v)) for v in value)
        line.append(f"--{key.replace('_', '-')}={value}")
    return ["mpirun", "-n", str(ranks), *line] if ranks else line


def environment(extra):
    """Open MPI keeps memory to the end, which is no leak of ours."""
    return {**os.environ, "ASAN_OPTIONS": "detect_leaks=0", **(extra or {})}


def run(*words, code=0, env=None, **keys):
    if words[:1] not in (("sweep",), ("status",), ("export",)):
        env = {"ASAN_OPTIONS": "", **(env or {})}
    done = subprocess.run(
        command(*words, **keys), capture_output=True, text=True, timeout=600,
        env=environment(env), errors="replace", stdin=subprocess.DEVNULL)
    codes = code if isinstance(code, tuple) else (code,)
    assert done.returncode in codes, (done.args, done.returncode, done.stderr)
    return done


def start(*words, env=None, **keys):
    return subprocess.Popen(
        command(*words, **keys), stderr=subprocess.PIPE, text=True,
        stdout=subprocess.DEVNULL, stdin=subprocess.DEVNULL, env=environment(env))


def slowed():
    """Variables that pace CVODE by the clock until the file "slow" is removed, so that no processor
    finishes a job before the test has interrupted it."""
    Path("slow").touch()
    return {**FAULTS, "FAULT_SLOW": os.path.abspath("slow")}


def slowed_program():
    """The same for a job script, whose other commands are to be left as they are."""
    words = ["env", *(f"{name}={value}" for name, value in slowed().items()), DRIFT]
    return save_script("bin/drift", f'exec {shlex.join(words)} "$@"')


def stopped_jobs(**keys):
    """Sweeps to the end in jobs, and yields what each said that ran out of time. Their limits grow
    from almost nothing, so some end in the midst of the work on a processor of any speed."""
    for number in range(40):
        done = run("sweep", max_time=f"{0.02 * 1.4 ** number:.3f}s", code=(0, 75), **keys)
        if done.returncode == 0:
            return
        yield done.stderr
    raise AssertionError("the sweep does not end")


def paths_saved(said):
    found = re.search(r"with (\d+) paths saved", said)
    return int(found[1]) if found else 0


def ranks_of(launcher):
    found = subprocess.run(["pgrep", "-P", str(launcher.pid), "--runstates", "D,R,S"],
                           text=True, capture_output=True)
    return [int(pid) for pid in found.stdout.split()]


def shell(script, folder=".", prefix=None, code=0):
    env = {k: v for k, v in os.environ.items() if k not in ("DRIFT", "PYTHONPATH")}
    if prefix:
        env.update(PATH=f"{prefix}/bin:{env['PATH']}", PYTHON=sys.executable,
                   PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig",
                   PYTHONPATH=f"{prefix}/share/drift/python")
    done = subprocess.run(["bash", "-ec", script], cwd=folder, env=env, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          stdin=subprocess.DEVNULL)
    assert done.returncode == code, done.stdout
    return done.stdout


def unpack(folder, with_objects=False):
    """The tarball, as its own folder. With the objects of this build, make has only to link."""
    shell(f"make -s -C '{ROOT}' dist DIST='{folder}/drift.tar.gz' && mkdir source && "
          "tar -xzf drift.tar.gz -C source --strip-components=1", folder)
    if with_objects:
        made = [BUILD / name for name in ("settings", "found.mk", "mpi-compiler", "src")]
        (folder / "source/build").mkdir()
        subprocess.run(["cp", "-a", *filter(Path.exists, made), folder / "source/build"],
                       check=True)
    return folder / "source"


def record(*words, **keys):
    return json.loads(run(*words, format="json", **keys).stdout)


def area(*words, **keys):
    return record("area", *words, **keys)


def columns(*words, **keys):
    text = run(*words, format="csv", **keys).stdout
    return np.atleast_1d(np.genfromtxt(io.StringIO(text), delimiter=",",
                                       names=True))


def messages(done):
    """Standard error without the lines of progress, which depend on how busy the machine is."""
    progress = r"(?m)^drift: .*, (\d+ s so far|[\d:]+ left|time left unknown)\n"
    return re.sub(progress, "", done.stderr)


def refusal(*words, **keys):
    """The one line with which the program refuses."""
    done = run(*words, code=2, **keys)
    assert done.stdout == "" and messages(done).count("\n") == 1, done.stderr
    return messages(done)


def reference(name):
    with open(DATA / f"{name}.csv") as file:
        return list(csv.DictReader(file))


def on_all_cores(function, items):
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(function, items))


def save_table(cylinders, name="table.csv"):
    np.savetxt(name, cylinders, delimiter=",", fmt="%.17g")
    return name


def save_script(name, text):
    """A program for the shell. Returns its absolute path."""
    path = Path(name).resolve()
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def datasets(path):
    with h5py.File(path) as file:
        return {name: file[name][()] for name in file}


def assert_same_bits(first, second):
    a, b = datasets(first), datasets(second)
    assert a.keys() == b.keys()
    for name in a:
        assert a[name].tobytes() == b[name].tobytes(), name


def wait_until(condition, seconds=120, pause=0.02):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(pause)
