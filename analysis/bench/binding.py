"""What the Python package adds to the library's time."""
from __future__ import annotations

import ctypes
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np

from darwindrift import Flow, run_sweep
from darwindrift.library import SHIFT
from darwindrift.solvers import Solver

from .cases import Report
from .measure import rectangle, sweep

POINTS = 100_000


def _least_seconds(*works: Callable[[], Any], repeats: int) -> list[float]:
    """Of wall time, taken in turns."""
    def seconds(work: Callable[[], Any]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return list(np.min([[seconds(work) for work in works] for _ in range(repeats)], axis=0))


def binding(folder: Path, yardstick: str | None) -> None:
    flow, bare = Flow.pair(3, 1, threads=1), Solver(dict(dx="3", dy="1", threads="1"), None)
    x, y = np.random.default_rng(1).uniform(-8, 8, (2, POINTS))
    u, v, shifts = np.zeros(POINTS), np.zeros(POINTS), np.zeros(POINTS, SHIFT)
    for name, repeats, whole, inner in (
            ("velocity", 30, lambda: flow.velocity(x, y),
             lambda: bare.call("velocities", x, y, POINTS, u, v, None, ctypes.c_size_t())),
            ("displacement", 3, lambda: flow.displacement(x, y, 1),
             lambda: bare.call("displacement", x, y, POINTS, 1, shifts))):
        ours, librarys = _least_seconds(whole, inner, repeats=repeats)
        print(f"{name} of {POINTS} points: {ours / librarys:.3g} times the C call's "
              f"{1e3 * librarys:.3g} ms")
    grid = np.linspace(-6, 6, 300)
    Report(yardstick).line("velocity on 300 by 300 points", _least_seconds(
        lambda: flow.velocity(grid, grid[:, None]), repeats=10)[0])

    both = Flow.pair(3, 1, threads=2)
    one, two = _least_seconds(lambda: flow.displacement(x, y, 5),
                              lambda: both.displacement(x, y, 5), repeats=3)
    print(f"threads=2 is {one / two:.3g} times as fast as threads=1")

    keys = dict(rectangle(100, 100), engine="fast")
    command, one, two = _least_seconds(lambda: sweep(folder, threads=1, **keys),
                                       lambda: run_sweep(threads=1, **keys),
                                       lambda: run_sweep(threads=2, **keys), repeats=3)
    print(f"run_sweep of 100 by 100 cells: {one:.3g} s, or {one / command:.3g} times the command's "
          f"wall time; threads=2 is {one / two:.3g} times as fast")
