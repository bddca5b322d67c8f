"""What flows in space cost."""
from __future__ import annotations

from pathlib import Path

import numpy as np

from .cases import Report
from .clouds import random_cloud
from .compare import REPEATS, best_sweep
from .measure import command, rectangle

GROUPS = {  # x, y, z, radius, aspect, tilt in degrees
    "four spheres": [[2, 0, 0, 1, 1, 0], [-1, 2, 0, 1, 1, 0], [-1, -1, 1.8, 1, 1, 0],
                     [-1, -1, -1.8, 1, 1, 0]],
    "three slender spheroids": [[0, 0, 0, 2, 0.3, 0], [-2.5, 1.8, 0.4, 1.6, 0.3, 15],
                                [-1, -0.5, 2.2, 2, 0.25, -10]]}


def _table(folder: Path, rows: object) -> Path:
    table, names = np.array(rows), "x,y,z,radius,aspect,tilt (deg)".split(",")
    np.savetxt(folder / "spheres.csv", table, delimiter=",", comments="",
               header=",".join(names[:table.shape[1]]))
    return folder / "spheres.csv"


def space(folder: Path, yardstick: str | None) -> None:
    report = Report(yardstick)
    run = best_sweep(folder, dimensions=3, **rectangle(12, 12))
    report.line("a pair of spheres in open water", run.per_cell,
                f", {run.done} of {run.cells} done, worst error {run.error:.1e}, "
                f"{run.evaluations:.0f} evaluations")
    report.command("r = 3 at 30deg, to 1e-8", "volume", separation=3, angle="30deg", tolerance=1e-8)
    for tolerance in (1e-3, 1e-6):
        times = [report.command(f"contact at {angle}deg, to {tolerance:g}", "volume", 1,
                                separation=2, angle=f"{angle}deg", tolerance=tolerance)
                 for angle in (0, 0.01, 0.3, 1, 3, 10, 30, 60, 90)]
        report.line(f"the dearest of those to {tolerance:g}", max(times))
    for aspect in (0.1, 10):
        report.command(f"a spheroid of aspect {aspect} at 40deg", "volume", aspect=aspect,
                       tilt="40deg")
    for name, rows in GROUPS.items():
        report.command(name, "volume", spheres=_table(folder, rows))
    pair = dict(dimensions=3, separation=3, angle="30deg", distance=10)
    report.command("a pair's mixing at L = 10", "mixing", REPEATS, **pair)
    report.command("its distribution, at n = 0.005 and to 1e-4", "distribution", 1, **pair,
                   density=0.005, shift="linspace(0, 5, 101)", tolerance=1e-4)
    report.command("its displacement of 100 by 100 points", "displacement", REPEATS, **pair,
                   x="linspace(-5, 15, 100)", y="linspace(-4, 5, 100)", z=0.2)
    report.command("a squirmer's mixing, beta = -5, L = 1, 10, 100", "mixing", squirmer=-5,
                   distance="1,10,100")
    report.command("100 spheres", "volume", 1, spheres=_table(folder, random_cloud(100)))
    report.command("20 spheroids of aspect 0.5", "volume", 1, aspect=0.5, tilt="20deg",
                   spheres=_table(folder, random_cloud(20)))


def _volume(table: Path, tolerance: float) -> tuple[float, str]:
    """The processor time of the command on one thread, and what else is worth telling."""
    run = command("volume", spheres=table, tolerance=tolerance)
    found = dict(row.split() for row in run.lines)
    error = abs(float(found["volume"]) / float(found["added_mass"]) - 1)
    return run.seconds, (f", {run.megabytes:.0f} MB, {float(found['evaluations']):.3g} "
                         f"evaluations, error {error:.1e}, {found['status']}")


def thousand(folder: Path, yardstick: str | None) -> None:
    """The largest clouds, and how the time grows at one density."""
    report = Report(yardstick)
    for tolerance in (1e-3, 1e-4):
        seconds = {}
        for count in (100, 1000):
            seconds[count], remark = _volume(_table(folder, random_cloud(count)), tolerance)
            report.line(f"{count} spheres, to {tolerance:g}", seconds[count], remark)
        growth = np.log10(seconds[1000] / seconds[100])
        print(f"from 100 to 1000 the time grows like N^{growth:.2f}")
