"""Ranks on unlike processors."""
import shlex
import subprocess
from pathlib import Path

import pytest
from runs import FAULTS, assert_same_bits, command, environment, record, run

KEYS = dict(dx="linspace(2.5, 6, 6)", dy="linspace(0.5, 6, 4)", distance=1)
HAS_FMA = "fma" in Path("/proc/cpuinfo").read_text().split()


def sweep_with_second_rank(variables: dict[str, str]) -> tuple[str, str]:
    """Returns the messages and the history. A shell sets the variables, since the mpirun of Open
    MPI 5.0.7 crashes if it is given two commands."""
    line = command("sweep", output="mixed.h5", **KEYS)
    settings = shlex.join(f"{name}={value}" for name, value in variables.items())
    script = f'[ "$OMPI_COMM_WORLD_RANK" = 0 ] || export {settings}; exec "$@"'
    done = subprocess.run(["mpirun", "-n", "2", "sh", "-c", script, "sh", *line],
                          check=True, capture_output=True, text=True, env=environment({}),
                          stdin=subprocess.DEVNULL)
    assert "2 of 2 working ranks" in done.stderr
    return done.stderr, record("status", "mixed.h5")["history"]


def test_the_ranks_use_the_widest_instruction_set_that_all_have() -> None:
    narrow = {"DRIFT_ISA": "baseline"}
    said, history = sweep_with_second_rank(narrow)
    assert "(baseline)" in history and "differently" not in said + history
    run("sweep", output="alone.h5", env=narrow, **KEYS)
    assert_same_bits("mixed.h5", "alone.h5")


@pytest.mark.parametrize("variables,remark", [
    pytest.param({"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2"}, "the C library rounds",
                 marks=pytest.mark.skipif(not HAS_FMA, reason="glibc has no choice here")),
    ({**FAULTS, "FAULT_ROUNDING": "1"}, "LAPACK rounds")], ids=["glibc", "lapack"])
def test_a_library_that_rounds_differently_is_named(variables: dict[str, str], remark: str) -> None:
    said, history = sweep_with_second_rank(variables)
    assert f"note: {remark}" in said and f"; {remark}" in history
