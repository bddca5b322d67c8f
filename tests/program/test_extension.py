"""A flow and a measurement from outside src, by the recipe in docs/architecture.md."""
import json
import sys
from pathlib import Path

import numpy as np
import pytest
from runs import DONE, ROOT, assert_same_bits, datasets, record, shell, unpack
from scipy.special import ellipe, ellipk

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
