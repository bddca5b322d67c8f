"""Timing the program."""
from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from darwindrift.sweep import opened
from driftplot import load_sweep
from driftplot.program import find_program

# Runs a command, and prints its processor time, memory, wall time and exit code. Small, since a
# child starts with its parent's memory on its account.
METER = """import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:])
_, status, use = os.wait4(child.pid, 0)
wall, code = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
os.write(1, f"{use.ru_utime + use.ru_stime} {use.ru_maxrss / 1024} {wall} {code}\\n".encode())
sys.exit(code not in (0, 3))"""


@dataclass
class Run:
    cells: int
    wall: float
    rank_seconds: list[float]  # of processor time
    megabytes: float  # of the largest rank
    error: float  # the worst, against Darwin's theorem
    evaluations: float  # for a cell
    done: int

    @property
    def per_cell(self) -> float:
        return sum(self.rank_seconds) / self.cells


@dataclass
class Command:
    seconds: float  # of processor time
    wall: float
    megabytes: float
    lines: list[str]  # that it printed
    done: bool


def command(name: str, **keys: Any) -> Command:
    """One whole command. Its output goes to a file, so that no reader competes with it."""
    with tempfile.TemporaryFile("w+") as output:
        ended = subprocess.run(
            [sys.executable, "-S", "-c", METER, find_program(), name,
             *(f"--{key}={value}" for key, value in keys.items())],
            stdout=output, stderr=subprocess.PIPE, text=True)
        output.seek(0)
        *lines, use = output.read().splitlines()
    if ended.returncode:
        raise RuntimeError(ended.stderr)
    seconds, megabytes, wall, code = map(float, use.split())
    return Command(seconds, wall, megabytes, lines, code == 0)


def rectangle(columns: int, rows: int) -> dict[str, Any]:
    return dict(dx=f"linspace(2.5, 6, {columns})", dy=f"linspace(0.5, 6, {rows})")


def sweep(folder: Path, ranks: int = 1, **keys: Any) -> Run:
    """All of a sweep, from starting MPI to closing the file."""
    output = folder / "bench.h5"
    output.unlink(missing_ok=True)
    line = [sys.executable, "-S", "-c", METER, find_program(), "sweep",
            f"--output={output}", *(f"--{key}={value}" for key, value in keys.items())]
    start = time.perf_counter()
    done = subprocess.run([*launcher(ranks), *line], capture_output=True, text=True)
    wall = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(done.stderr)
    use = np.loadtxt(done.stdout.splitlines(), ndmin=2)
    found = load_sweep(output)
    with opened(output) as file:
        evaluations = file["evaluations"][()].mean()
    output.unlink()
    return Run(found.status.size, wall, list(use[:, 0]), use[:, 1].max(),
               found.error.max(), evaluations, int(np.sum(found.status == 1)))


def launcher(ranks: int) -> list[str]:
    return [*os.environ.get("MPIRUN", "mpirun").split(), "-n", str(ranks)]


def helper(name: str, *prefix: str) -> list[float]:
    """The numbers that one of the benchmark's C programs prints."""
    program = Path(find_program()).parent / "analysis/bench" / name
    return [float(word) for word in subprocess.check_output([*prefix, program]).split()]
