"""The package as users get it: in new environments, away from the checkout. It needs PyPI."""
import sys
import zipfile
from pathlib import Path

import pytest
from runs import DRIFT, ROOT, shell

pytestmark = [pytest.mark.build, pytest.mark.xdist_group("packaging")]
TRIAL = """
import re, sys
import numpy as np
import darwindrift, driftplot.cli
from darwindrift import Flow

assert darwindrift.__file__.startswith(sys.prefix)
flow = Flow.pair(3, 0)
assert abs(flow.area().area - 5.058401588) < 1e-9
assert abs(Flow.pair(3, 1).mixing(10).mixing - 9.337) < 1e-3
assert sys.float_info.min / 4 * 4 == sys.float_info.min  # subnormals are not flushed
assert np.isfinite(flow.displacement(np.linspace(2, 5, 9), [[1], [2]], 3)).all()
table, pair = Flow.cylinders([(0, 0), (0, 3)]), Flow.pair(0, 3)
assert abs(table.mixing(1).mixing / pair.mixing(1).mixing - 1) < 2e-6
assert darwindrift.open_sweep(sys.argv[1]).area.ndim == 2
assert driftplot.cli.main(["map", sys.argv[1], "--output", "map.png"]) == 0
assert driftplot.cli.main(["mixing", "--dx=3", "--dy=1", "--output", "mixing.png"]) == 0
"""
LOADED = """
from darwindrift import Flow
import re, sys, numpy
before = set(open("/proc/self/maps").read().split())
Flow.cylinders([(0, 0)], engine="cvode", tolerance=1e-3).area()
print(*(word for word in open("/proc/self/maps").read().split()
        if word not in before and re.search("lib(mpfr|gmp|sundials|lapack|blas|mpi|hdf5)", word)))
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A clone's wheel and source archive, and two environments: with PyPI's NumPy and Debian's."""
    folder = tmp_path_factory.mktemp("packaging")
    shell(f"""make -s -C '{ROOT}' dist DIST=$PWD/drift.tar.gz && mkdir source
        tar -xzf drift.tar.gz -C source --strip-components=1 && cd source
        git init -q && git add . && git -c user.name=test -c user.email=test@invalid commit -qm all
        make wheel PYTHON='{sys.executable}' && mv build/wheel/* .. && rm -rf build && cd ..
        '{sys.executable}' -m venv current && current/bin/pip install -q ./*.whl
        /usr/bin/python3 -m venv --system-site-packages debian""", folder)
    return folder


def try_out(wheel, made):
    """Returns the C libraries that it has loaded."""
    Path("trial.py").write_text(TRIAL)
    Path("loaded.py").write_text(LOADED)
    for environment in ("current", "debian"):
        tools = made / environment / "bin"
        shell(f"""{tools}/pip install -q --no-deps --force-reinstall {wheel}
              {tools}/python trial.py '{ROOT}/tests/data/format-1.h5'
              {tools}/drift-plot --help""")
    return shell(f"{made}/current/bin/python loaded.py").split()


def test_the_wheel_carries_its_libraries_and_their_licences(made):
    wheel, = made.glob("*.whl")
    loaded = try_out(wheel, made)
    assert len(loaded) >= 3 and all("darwin_drift.libs" in path for path in loaded)
    licences = " ".join(name for name in zipfile.ZipFile(wheel).namelist() if "licenses/" in name)
    assert all(name in licences for name in ("mpfr", "gmp", "sundials", "lapack", "LGPL-3"))


@pytest.mark.parametrize("source", ["darwin_drift-*.tar.gz", "git+file://$PWD/source"])
def test_it_builds_from_its_source(source, made):
    shell("CFLAGS='-O1 -ffast-math' LDFLAGS=-Ofast "
          f"current/bin/pip wheel -q --no-deps -w '{Path.cwd()}' {source}", made)
    assert not [path for path in try_out("./*.whl", made) if "mpi" in path or "hdf5" in path]


def test_a_missing_library_is_named(made):
    Path("mpfr.h").write_text("#error\n")
    said = shell(f"CPPFLAGS=-I$PWD {made}/current/bin/pip wheel --no-deps {made}/darwin*.tar.gz",
                 code=1)
    assert "install libmpfr-dev" in said


def test_the_python_code_alone_installs_and_finds_a_built_drift(made):
    shell(f"""/usr/bin/python3 -m venv --system-site-packages alone
          alone/bin/pip install -q --no-deps {made}/source/analysis
          DRIFT='{DRIFT}' alone/bin/drift-plot profiles --wake 2 --output a.png""")
    assert Path("a.png").stat().st_size > 5000
