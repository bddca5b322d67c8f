"""Flows, measurements and a family from outside src, by the recipes in docs/architecture.md."""
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from runs import (DONE, PENDING, ROOT, assert_same_bits, datasets, ranks_of, record, shell,
                  unpack, wait_until)
from scipy.special import ellipe, ellipk

from darwindrift import open_sweep
from driftplot import load_sweep
from driftplot.cli import main


def lone_drift(y_inf):
    m = 4 / (4 + y_inf ** 2)
    return 2 / np.sqrt(m) * ((1 - m / 2) * ellipk(m) - ellipe(m))


def test_an_extension_is_built_and_swept(tmp_path, monkeypatch):
    monkeypatch.chdir(unpack(tmp_path, with_objects=True))
    shell("make -s -j2 build/drift build/libdrift.so EXTENSION=tests/extension/oval.c")
    assert "--oval B" in shell("build/drift --help") and "probe" in shell("build/drift --help")
    for engine in ("fast", "cvode"):
        found = json.loads(shell(f"build/drift area --oval 0.5 --engine {engine} --format json "
                                 "--tolerance 1e-8 2> log"))
        assert found["status"] == "done" and found["area"] == pytest.approx(np.pi / 4, 1e-8)
    found = json.loads(shell("build/drift probe --cylinders <(echo 0 0 1) --format json"))
    assert found["probe_xi"] == pytest.approx(lone_drift(1), 1e-10)
    assert "from 0.2 to 1" in shell("build/drift area --oval 2", code=2)
    assert "not for an oval" in shell("build/drift area --oval 1 --dx 3", code=2)

    Path("probe.py").write_text("""
import pickle
from concurrent.futures import ThreadPoolExecutor
from darwindrift import Flow
from driftplot import Arrangement
copy = pickle.loads(pickle.dumps(Flow(oval=1)))
with ThreadPoolExecutor(2) as pool:
    print(*pool.map(lambda height: copy.measure("probe", height=height).probe_xi, [1, 2]),
          *Arrangement(oval=1).run("probe", height=3)["probe_xi"])
""")
    printed = shell(f"DRIFT=build/drift PYTHONPATH='{ROOT}/analysis' '{sys.executable}' probe.py")
    assert np.array(printed.split(), float) == pytest.approx(lone_drift(np.arange(1, 4)), 1e-9)

    sweep = "build/drift sweep --oval 'linspace(0.4, 1, 4)' --height 0.5 --output"
    shell(f"{sweep} one.h5 && mpirun -n 2 {sweep} two.h5")
    assert_same_bits("one.h5", "two.h5")
    found = datasets("one.h5")
    assert np.all(found["status"] == DONE)
    assert found["area"] == pytest.approx(np.pi * found["oval"] ** 2, 1e-10)
    assert found["probe_xi"][-1] == pytest.approx(lone_drift(0.5), 1e-10)
    assert shell("build/drift export one.h5 --format csv").splitlines()[0].endswith(
        ",status,trapped_area,probe_xi,probe_xi_error,inexact_outputs")
    assert "height was 0.5 and is now 2" in shell(f"{sweep.replace('0.5', '2')} one.h5", code=2)
    assert record("status", "one.h5")["done"] == 4  # the stock program reads what it knows
    assert main("map one.h5 --quantity probe_xi --output map.png".split()) == 0
    assert Path("map.png").stat().st_size > 5000


@pytest.mark.parametrize("field", ["bodies", "default_axes"])
def test_a_kind_that_leaves_out_a_step_is_told_which(tmp_path, field):
    source = unpack(tmp_path, with_objects=True)
    shell(f"sed '/input->{field}/d' tests/extension/oval.c > careless.c"
          " && make -s -j2 build/drift EXTENSION=careless.c", source)
    assert f"of an oval has not set the input's {field}" in shell(
        "build/drift sweep --oval 0.5 --output one.h5", source, code=1)


BALLS = "build/drift sweep --ball 0.5,1,1.5,2,2.5,3 --rings 1200 --tolerance 1e-4 --output"


def build_ball(folder, monkeypatch):
    monkeypatch.chdir(unpack(folder, with_objects=True))
    shell("make -s -j2 build/drift build/libdrift.so EXTENSION=tests/extension/ball.c")


def interrupt_balls(condition, how):
    """Sweeps on two ranks until the condition holds, and then signals them."""
    with subprocess.Popen(["mpirun", "-n", "2", *BALLS.split(), "balls.h5"],
                          stdin=subprocess.DEVNULL) as job:
        wait_until(lambda: os.path.exists("balls.h5") and condition() or job.poll() is not None)
        for rank in ranks_of(job):
            try:
                os.kill(rank, how)
            except ProcessLookupError:  # mpirun has ended it with the other
                pass
    return job.returncode


@pytest.mark.slow
def test_another_family_is_swept_killed_and_resumed(tmp_path, monkeypatch):
    def finished():
        return np.count_nonzero(datasets("balls.h5")["status"] != PENDING)

    build_ball(tmp_path, monkeypatch)
    shell(f"mpirun -n 2 {BALLS} whole.h5")
    assert interrupt_balls(lambda: time.sleep(0.2) or True, signal.SIGUSR1) == 75
    before = finished()
    assert before or os.listdir("balls.h5.partial")
    assert interrupt_balls(lambda: finished() > before, signal.SIGKILL) not in (0, 75)
    assert before < finished() < 6
    assert np.isnan(open_sweep("balls.h5").sheet_volume).any()
    assert "2 of 2 working ranks" in shell(f"mpirun -n 2 {BALLS} balls.h5")
    assert_same_bits("balls.h5", "whole.h5")
    assert not os.path.exists("balls.h5.partial")

    data = open_sweep("balls.h5")
    assert set(data) == {"sheet_volume", "sheet_volume_error", "particles", "status"}
    assert np.all(data.status == DONE) and data.attrs["family"] == "ball"
    assert np.all(abs(data.sheet_volume - 2 * np.pi / 3 * data.ball ** 3) < data.sheet_volume_error)
    assert np.all(load_sweep("balls.h5").others["sheet_volume"] == data.sheet_volume.values)
    assert main("map balls.h5 --quantity sheet_volume --output map.png".split()) == 0
    assert shell("build/drift export balls.h5 --format csv").startswith(
        "ball,sheet_volume,sheet_volume_error,status,inexact_outputs\n0.5,0.26")
    assert record("status", "balls.h5")["done"] == 6  # the stock program reads what it knows

    # The ranks share one cell's requests.
    one = BALLS.replace("0.5,1,1.5,2,2.5,3", "2")
    assert "2 of 2 working ranks" in shell(f"mpirun -n 2 {one} one.h5")
    assert datasets("one.h5")["sheet_volume"] == data.sheet_volume.sel(ball=2).item()


FROM_PYTHON = """
import pickle, darwindrift
flow = pickle.loads(pickle.dumps(darwindrift.Flow(ball=2, tolerance=1e-2)))
found = flow.measure("sheet", rings=50)
print(found.sheet_volume, found.particles, found["status"])
try:
    flow.velocity(0, 3)
except darwindrift.DriftError as refusal:
    print(refusal)
"""


def test_another_family_has_its_command_and_reaches_python(tmp_path, monkeypatch):
    build_ball(tmp_path, monkeypatch)
    found = json.loads(
        shell("build/drift sheet --ball 2 --rings 50 --tolerance 1e-2 --format json"))
    assert abs(found["sheet_volume"] - 16 * np.pi / 3) < found["sheet_volume_error"]
    Path("user.py").write_text(FROM_PYTHON)
    printed = shell(f"DRIFT=build/drift PYTHONPATH=analysis {sys.executable} user.py")
    assert printed.splitlines() == [
        f"{found['sheet_volume']} 75 done",
        "this function is for steady plane flows; use drift_measure"]
    for words, cause in (("area --ball 1", "no measurement of this flow, which has: sheet"),
                         ("sheet --dx 3 --dy 1", "no measurement of this flow, which has: area"),
                         ("sheet --ball 1 --digits 30", "does not apply to a ball"),
                         ("sheet", "or for a sphere, --ball"),
                         ("sweep --ball 1,2 --distance 3 --dry-run", "does not apply to a ball"),
                         ("sweep --ball 1,2 --rule paper --dry-run", "does not apply to a ball"),
                         ("sweep --dx 3 --dy 1 --rings 9 --dry-run", "does not apply to a pair")):
        assert cause in shell(f"build/drift {words}", code=2), words


def test_a_sweep_records_the_whole_of_a_list_that_is_no_axis(tmp_path, monkeypatch):
    build_ball(tmp_path, monkeypatch)
    sweep = "build/drift sweep --ball 1 --rings 50 --tolerance 1e-2 --output one.h5 --azimuths"
    shell(f"{sweep} 0,1rad,2rad")
    assert record("status", "one.h5")["azimuths"] == "0rad,1rad,2rad"
    assert "already finished" in shell(f"{sweep} 0,1rad,2rad")
    assert "0rad,1rad,3rad" in shell(f"{sweep} 0,1rad,3rad", code=2)
    assert "records at most 127" in shell(f"{sweep} 'linspace(0, 1rad, 99)'", code=2)
