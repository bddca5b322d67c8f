"""The cmocka programs in the folders that mirror src."""
import os
import subprocess

import pytest
from runs import BUILD, ROOT

PROGRAMS = sorted(str(source.relative_to(ROOT).with_suffix(""))
                  for source in ROOT.glob("tests/*/test_*.c"))


def assert_passes(program, **variables):
    done = subprocess.run([BUILD / program], capture_output=True, text=True,
                          env={**os.environ, **variables})
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.sanitize
@pytest.mark.parametrize("program", [
    pytest.param(name, marks=pytest.mark.slow) if name.endswith("/test_passage") else name
    for name in PROGRAMS])
def test_unit(program):
    assert_passes(program)


@pytest.mark.races
def test_a_sweep_in_memory_has_no_races():
    assert_passes("tests/api/test_sweep")


@pytest.mark.long
def test_more_fuzzing():
    assert_passes("tests/input/test_reader", FUZZ_ROUNDS="5000000")
    assert_passes("tests/input/test_tracks_reader", FUZZ_ROUNDS="500000")


@pytest.mark.long
def test_more_estimates():
    assert_passes("tests/measure/test_estimate", MORE_CELLS="50")
    assert_passes("tests/measure/test_passage", MORE_CELLS="10")
