"""darwindrift as a guest in a Python process: bad input, signals, threads, locales and memory."""
import inspect
import os
import pickle
import re
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from runs import ROOT, shell

from darwindrift import Body, Flow, Outline

SQUARE = [(1, 0), (0, 1), (-1, 0), (0, -1)]


def python(code, **variables):
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True,
                            env={**os.environ, "PYTHONPATH": str(ROOT / "analysis"), **variables})


@pytest.mark.parametrize("attempt,cause", [
    (lambda: Flow.pair(1, 1), "overlap"), (lambda: Flow.pair(3, np.nan), "nan"),
    (lambda: Flow.pair(3, 1, tolerence=1e-8), "did you mean 'tolerance'"),
    (lambda: Flow.pair(3, 1, distance=2), "neither the bodies nor the method"),
    (lambda: Flow.pair([3, 4], 1), "one value"), (lambda: Flow.polar(3, "45"), "unit"),
    (lambda: Flow.cylinders([(0, 0, -2)]), "radius = -2"),
    (lambda: Flow.cylinders([1, 2]), "shape"),
    (lambda: Flow.cylinders([(0, 0)], wake=2), "does not apply"),
    (lambda: Flow.from_table("absent.csv"), "absent.csv"), (lambda: Flow.from_table("a\0"), "null"),
    (lambda: Outline([(0, 0), (1, 1), (1, 0), (0, 1)]), "crosses"),
    (lambda: Flow.pair(3, 1).drift([1j]), "real"), (lambda: Flow.pair(3, 1).mixing(-1), "negative"),
    (lambda: Flow.pair(3, 1).drift(np.ma.masked_invalid([np.nan, 1])), "masked"),
    (lambda: Flow.pair(3, 1).velocity([1, 2], [1, 2, 3]), "broadcast"),
    (lambda: Flow.pair(3, 1).trace(0.5), "inside")])
def test_bad_input_is_a_value_error(attempt, cause):
    with pytest.raises(ValueError, match=cause):
        attempt()


def test_nothing_that_python_can_pass_does_worse_than_raise():
    odd = [None, "", "x", b"\xff", "\ud800", True, -1, 0, 3, 1e-320, 1e300, 10 ** 400, np.nan,
           np.inf,
           1j, [], [[]], [[0, 0], [1]], np.zeros((2, 0, 3)), np.zeros((3, 3))[:, ::2],
           np.array([3], ">f8"), {}, object(), Body(aspect=np.nan), [Body(tilt=np.inf)], SQUARE]
    flow = Flow.pair(3, 1, engine="fast", tolerance=1e-2)
    calls = [Flow.pair, Flow.polar, Flow.cylinders, Flow.bodies, Flow.from_table,
             Flow.from_settings,
             Outline.read, flow.drift, flow.profile, flow.trace, flow.velocity, flow.displacement,
             flow.mixing, lambda a: flow.distribution(a, -1, a), lambda a: Outline(a, SQUARE),
             lambda a: Flow.bodies([Body(0, 0, a, a, a, a)]), lambda a: Flow(wake=2, digits=a),
             lambda a: Flow.cylinders([(0, 0)], aspect=a), lambda a: flow.trace(2, points=a)]
    draw, answers = np.random.default_rng(1), 0
    for call in calls:
        needed = max(1, sum(p.default is p.empty and p.kind is p.POSITIONAL_OR_KEYWORD
                            for p in inspect.signature(call).parameters.values()))
        for k in range(len(odd) * needed):
            arguments = [odd[k % len(odd)] if i == k // len(odd) or draw.random() < 0.2 else 3
                         for i in range(needed)]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                try:
                    call(*arguments)
                    answers += 1
                except (ValueError, TypeError):
                    pass
    assert answers > 50


@pytest.mark.parametrize("work", [
    "Flow.pair(2.001, 0, digits=1000).area()",
    "Flow.cylinders(4 * np.indices((100, 100)).reshape(2, -1).T, rotation=0.1).area()",
    "Flow.pair(3, 1).displacement(np.linspace(2, 9, 10 ** 7), 0.1, 100)"],
    ids=["paths", "solve", "displacement"])
def test_ctrl_c_stops_it(work):
    child = python(f"""
import signal, numpy as np
from darwindrift import Flow
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    print("starting", flush=True)
    {work}
except KeyboardInterrupt:
    print(Flow.pair(3, 1, engine="fast").area().status)
""")
    try:
        child.stdout.readline()
        time.sleep(1)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=20)[0] == "done\n"
    finally:
        child.kill()


def test_a_flow_that_was_stopped_gives_the_same_bits_afterwards():
    def ring(*_):
        raise TimeoutError

    rows = 4 * np.indices((16, 16)).reshape(2, -1).T
    flow, wanted = Flow.cylinders(rows, rotation=0.1), Flow.cylinders(rows,
                                                                      rotation=0.1).area().area
    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, 0.01)
    with pytest.raises(TimeoutError):
        flow.area()
    signal.signal(signal.SIGALRM, before)
    assert flow.area().area == wanted


def test_threads_and_processes_share_a_flow():
    flow = Flow.bodies([Body(outline=Outline(SQUARE)), Body(-3, 1, aspect=0.5)])
    heights = np.linspace(2, 3, 12)
    wanted = [flow.drift(y_inf) for y_inf in heights]
    for kind in (ThreadPoolExecutor, ProcessPoolExecutor):
        with kind(3) as pool:
            assert list(pool.map(flow.drift, heights, chunksize=4)) == wanted
    assert pickle.loads(pickle.dumps(flow.area())).area == flow.area().area


def test_another_thread_runs_while_it_computes():
    with ThreadPoolExecutor(1) as pool:
        job, turns = pool.submit(Flow.pair(3, 1).drift, np.linspace(2, 3, 2000)), 0
        while not job.done():
            turns += 1
            time.sleep(0.001)
    assert turns > 20


def test_a_german_locale_changes_nothing():
    """Threads format at once, and the host keeps its own decimal comma."""
    shell("mkdir locales && localedef -i de_DE -f UTF-8 locales/de_DE")
    Path("table.csv").write_text("0,0,1.5\n-3.5,1,0.5\n")
    Path("overlap.csv").write_text("0,0,1.5\n1.25,0.5,0.5\n")
    Path("kite.dat").write_text("1.5 0\n0.25 0.5\n-0.5 0\n0.25 -0.5\n")
    child = python("""
import locale, pickle, warnings
from concurrent.futures import ThreadPoolExecutor
from darwindrift import DriftError, Flow, Outline
def refusal(_):
    try:
        Flow.from_table("overlap.csv")
    except DriftError as error:
        return str(error)
for name, point in (("C", "."), ("de_DE", ",")):
    locale.setlocale(locale.LC_ALL, name)
    flow = Flow.from_table("table.csv", dx=1.5, tolerance=2.5e-9)
    with warnings.catch_warnings(record=True) as notes, ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("always")
        Outline.read("kite.dat")
        print(pickle.loads(pickle.dumps(flow)).area().area, *set(pool.map(refusal, range(200))),
              *(note.message for note in notes))
    assert locale.localeconv()["decimal_point"] == point
""", LOCPATH="locales")
    plain, german = child.communicate()[0].splitlines()
    assert german == plain and child.returncode == 0
    assert all(part in german for part in ("by 0.654", "dx=1.48", "radius=0.67", "(0.25, 0.5)"))


def test_ten_thousand_flows_leave_memory_flat():
    Path("table.csv").write_text("0,0\n4,1\n")
    child = python(f"""
import resource
from darwindrift import Body, Flow, Outline
def work(count):
    for i in range(count):
        flow = (Flow.from_table("table.csv") if i % 10 == 0 else
                Flow.bodies([Body(outline=Outline({SQUARE}))]) if i % 50 == 1 else
                Flow.pair(3, 1, engine="fast"))
        flow.area() if i % 10 == 2 else flow.velocity(9, 9) if i % 10 != 1 else flow.circles()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before = work(500)
print(work(10000) - before)
""")
    assert int(child.communicate()[0]) < 300  # kB


@pytest.mark.slow
def test_the_worked_study():
    printed = shell(f"PYTHONPATH='{ROOT}/analysis' '{sys.executable}' "
                    f"'{ROOT}/analysis/examples/formations.py' "
                    "--gap 2 --distance 2 --starts 1 --iterations 6 --tolerance 1e-3")
    least, most, mixing = map(float, re.findall(r": (.*), and", printed))
    assert least < 0.95 and most > 1.05 and mixing > 1.05
    assert os.path.getsize("formations.png") > 10000
