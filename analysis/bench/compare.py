"""Error against time, for the engines and their peers on one core."""
from __future__ import annotations

import functools
import importlib.util
import itertools
import subprocess
from pathlib import Path
from typing import Any, Callable

import numpy as np

from driftplot.style import line_style, new_figure, save

from . import peers
from .measure import Run, rectangle, sweep

Curve = list[tuple[float, float]]  # seconds for a cell, and the worst error
REPEATS = 3  # of a timing; the least counts


def peer_point(method: Callable[..., tuple[float, float]], side: int, repeats: int,
               tolerance: float) -> tuple[float, float]:
    cells = [peers.make_cell(dx, dy) for dx, dy in itertools.product(
        np.linspace(2.5, 6, side), np.linspace(0.5, 6, side))]
    results = np.array([[method(cell, tolerance) for cell in cells]
                        for _ in range(repeats)])
    return (results[..., 1].min(axis=0).mean(),
            np.abs(results[0, :, 0] / [cell.exact for cell in cells] - 1).max())


def heyoka_curve() -> Curve:
    def point(lanes: int, tolerance: float) -> tuple[float, float]:
        return peer_point(functools.partial(peers.with_heyoka, lanes=lanes), 6,
                          REPEATS, tolerance)

    lanes = min((4, 8, 16), key=lambda lanes: point(lanes, 1e-12)[0])
    print(f"heyoka is fastest in batches of {lanes}")
    return [point(lanes, tolerance) for tolerance in (1e-8, 1e-10, 1e-12, 1e-14)]


def time_at(curve: Curve, error: float) -> float:
    """Interpolated; beyond the curve's end, the time there, which flatters it."""
    seconds, errors = np.log(sorted(curve, key=lambda point: point[1])).T
    return float(np.exp(np.interp(np.log(error), errors, seconds)))


def yardstick_seconds(program: str) -> float:
    return min(float(subprocess.check_output([program]).split()[1])
               for _ in range(REPEATS))


def best_sweep(folder: Path, repeats: int = REPEATS, **keys: Any) -> Run:
    return min((sweep(folder, **keys) for _ in range(repeats)),
               key=lambda run: run.per_cell)


def compare(folder: Path, yardstick: str | None) -> None:
    curves: dict[str, Curve] = {}
    usual = {}
    for engine, side in (("cvode", 5), ("fast", 140)):
        # The default tolerance comes last, next in time to the yardstick.
        runs = [best_sweep(folder, engine=engine, tolerance=tolerance,
                           **rectangle(side, side))
                for tolerance in (1e-6, 1e-8, 1e-12, 1e-10)]
        curves[f"drift, {engine}"] = sorted((run.per_cell, run.error) for run in runs)
        usual[engine] = run = runs[-1]
        print(f"{engine}: {1e3 * run.per_cell:.4g} ms a cell, worst error {run.error:.1e},"
              f" {run.evaluations:.0f} evaluations, {run.megabytes:.0f} MB")
        if yardstick:
            seconds = yardstick_seconds(yardstick)
            print(f"  {seconds / run.per_cell:.4g} times as fast as the yardstick's "
                  f"{seconds:.3g} s")
    fast = usual["fast"]

    runs = [sweep(folder, rule="paper", profiles="no", dx=4.25, dy=3.25,
                  paper_step=step) for step in (0.3, 0.1, 0.01)]
    curves["the paper's rule"] = [(run.per_cell, run.error) for run in runs]
    print(f"the paper's rule: {runs[-1].per_cell:.3g} s a cell, error {runs[-1].error:.1e},"
          f" {runs[-1].evaluations:.0f} evaluations")
    others = {"SciPy DOP853": [peer_point(peers.with_scipy, 3, 1, tolerance)
                               for tolerance in (1e-8, 1e-10, 1e-12, 1e-13)]}
    if importlib.util.find_spec("heyoka"):
        others["heyoka"] = heyoka_curve()
    else:
        print("heyoka is not installed, and is left out")
    for name, curve in others.items():
        seconds = time_at(curve, fast.error)
        print(f"{name}: {1e3 * seconds:.4g} ms a cell at the fast engine's error, "
              f"{seconds / fast.per_cell:.4g} times its time")

    figure = new_figure()
    axes = figure.add_subplot()
    for i, (name, curve) in enumerate({**curves, **others}.items()):
        axes.loglog(*np.transpose(curve), marker="osD^v"[i], label=name, **line_style(i))
    axes.set(xlabel="processor seconds for a cell", ylabel="worst relative error")
    axes.legend(fontsize="small")
    save(figure, folder / "error-time.png")
