"""What particular measurements and flows cost, beside a yardstick if there is one."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from driftplot.program import Arrangement
from driftplot.sweep import Array

from .compare import REPEATS, best_sweep, yardstick_seconds
from .measure import command, rectangle


class Report:
    def __init__(self, yardstick: str | None) -> None:
        self.unit = yardstick_seconds(yardstick) if yardstick else None

    def line(self, what: str, seconds: float, remark: str = "") -> None:
        share = seconds / self.unit if self.unit else None
        ratio = ("" if share is None else f", 1/{1 / share:.0f} of a yardstick" if share < 0.1
                 else f", {share:.3g} yardsticks")
        print(f"{what}: {1e3 * seconds:.4g} ms{ratio}{remark}", flush=True)

    def command(self, what: str, name: str, repeats: int = REPEATS, **keys: Any) -> float:
        """The least processor time of a whole command."""
        best = min((command(name, **keys) for _ in range(repeats)), key=lambda run: run.seconds)
        self.line(what, best.seconds, "" if best.done else ", NOT done")
        return best.seconds


def contact(folder: Path, yardstick: str | None) -> None:
    """The dearest pair is the one with the most evaluations, and is timed as a sweep of copies."""
    report = Report(yardstick)
    water = best_sweep(folder, engine="fast", **rectangle(101, 101))
    paper = best_sweep(folder, engine="fast", dx="linspace(0, 5, 101)", dy="linspace(0, 5, 101)")
    print("a cell of the paper's map costs "
          f"{sum(paper.rank_seconds) / paper.done / water.per_cell:.3g} times one in open water")
    angles = np.r_[0, np.geomspace(1e-30, 1e-12, 4), np.geomspace(1e-10, 1, 11),
                   np.pi / 2 - np.geomspace(1e-10, 0.1, 6), np.pi / 2]
    pairs = [dict(separation=f"{2 + gap:.17g}", angle=f"{angle:.17g}rad") for angle in angles
             for gap in (0, *np.geomspace(1e-12, 1e-4, 5), 1e-3, 0.003, 0.01, 0.02, 0.05)]
    dearest = max(pairs, key=lambda pair: Arrangement(
        [], engine="fast", **pair).run("area")["evaluations"][0])
    copies = best_sweep(folder, engine="fast", angle=",".join(300 * [dearest["angle"]]),
                        separation=dearest["separation"])
    report.line(f"the dearest pair, r = {dearest['separation']} at {dearest['angle']}",
                copies.per_cell, f", {copies.done} of {copies.cells} done")


def passages(folder: Path, yardstick: str | None) -> None:
    report = Report(yardstick)
    run = best_sweep(folder, distance="0.1,1,10,100", **rectangle(40, 40))
    report.line("a cell with L = 0.1, 1, 10, 100", run.per_cell,
                f", {run.done} of {run.cells} done")
    for angle in ("0", "90deg"):
        report.command(f"mixing at contact, L = 1, angle {angle}", "mixing", separation=2,
                       angle=angle, distance=1)
    for distance in (1e2, 1e4, 1e6):
        report.command(f"mixing at L = {distance:g}", "mixing", dx=3, dy=1, distance=distance)
    report.command("displacement of 100 by 100 points, L = 10", "displacement", dx=3, dy=1,
                   distance=10, x="linspace(-5, 15, 100)", y="linspace(-4, 5, 100)")
    report.command("a distribution, L = 10, n = 0.01", "distribution", dx=3, dy=1, distance=10,
                   density=0.01, shift="linspace(0, 5, 101)")


def _save(folder: Path, z: Array) -> Path:
    np.savetxt(folder / "outline.dat", np.c_[z.real, z.imag])
    return folder / "outline.dat"


def shapes(folder: Path, yardstick: str | None) -> None:
    def circle(count: int) -> Array:
        return np.exp(2j * np.pi * np.arange(count) / count)

    report = Report(yardstick)
    report.command("a pair of ellipses", "area", dx=3, dy=1.5, aspect=0.25, tilt="20deg")
    report.command("a wake", "area", wake=1.5)
    report.command("a hexagon", "area", outline=_save(folder, circle(6)))
    zeta = -0.1 + 0.08j + (1.1 - 0.08j) * circle(400)
    foil = _save(folder, zeta + 1 / zeta)
    report.command("a Joukowski foil of 400 points", "area", outline=foil)
    report.command("its mixing at L = 100", "mixing", outline=foil, distance=100)
    for count in (200, 10000):
        z = circle(count)
        report.command(f"a smooth curve of {count} points", "area",
                       outline=_save(folder, z + 0.25 / z + 0.12j / z ** 2))
