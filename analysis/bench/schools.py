"""What narrow gaps and large schools cost."""
from __future__ import annotations

from pathlib import Path

import numpy as np

from driftplot.sweep import Array

from .cases import Report
from .compare import best_sweep

COVER = 0.1
LEAST_GAP = 0.2
AREA_OF_SHAPE = 30


def random_school(count: int, area: float = np.pi / COVER) -> Array:
    """Rows of x, y of unit circles that have that area each in their square."""
    draw, side = np.random.default_rng(1), np.sqrt(count * area)
    places = np.empty(0, complex)
    while len(places) < count:
        place = complex(*draw.uniform(0, side, 2))
        if np.all(np.abs(places - place) > 2 + LEAST_GAP):
            places = np.append(places, place)
    return np.c_[places.real, places.imag]


def save_shapes(path: Path, count: int, most_tilt: float = 90) -> Path:
    """A table of bodies that fit in unit circles, with random tilts up to that many degrees."""
    tilts = np.random.default_rng(2).uniform(-most_tilt, most_tilt, count)
    np.savetxt(path, np.c_[random_school(count, AREA_OF_SHAPE), tilts], delimiter=",",
               header="x,y,tilt (deg)", comments="")
    return path


def save_airfoil(folder: Path) -> Path:
    """NACA 2412 as in a catalogue: 121 points with five decimals, and a blunt trailing edge."""
    x = (1 + np.cos(np.linspace(0, 2 * np.pi, 121))) / 2
    half = 0.6 * (0.2969 * np.sqrt(x) - np.polyval([0.1015, -0.2843, 0.3516, 0.126, 0], x))
    camber = 0.02 * (1 - ((x - 0.4) / np.where(x < 0.4, 0.4, 0.6)) ** 2)
    np.savetxt(folder / "foil.dat", np.c_[x, camber + np.sign(60 - np.arange(121)) * half], "%.5f")
    return folder / "foil.dat"


def _table(folder: Path, rows: Array | list[tuple[float, float, float]]) -> Path:
    np.savetxt(folder / "school.csv", rows, delimiter=",")
    return folder / "school.csv"


def gaps(folder: Path, yardstick: str | None) -> None:
    report, high = Report(yardstick), 1.005 * np.sqrt(3)
    tables: dict[str, list[tuple[float, float, float]]] = {
        "two equal circles in tandem": [(0, 0, 1), (2.01, 0, 1)],
        "radii 1 and 100 in tandem": [(0, 0, 1), (101.01, 0, 100)],
        "a diamond": [(0, 0, 1), (2.01, 0, 1), (1.005, high, 1), (1.005, -high, 1)],
        "four unequal circles in line": [(0, 0, 1), (2.01, 0, 1), (5.02, 0, 2), (7.525, 0, 0.5)]}
    for name, rows in tables.items():
        report.command(f"gaps of 0.01, {name}", "area", cylinders=_table(folder, rows),
                       tolerance=1e-8)


def schools(folder: Path, yardstick: str | None) -> None:
    report = Report(yardstick)
    seconds = {count: report.command(f"{count} cylinders", "area", 2, tolerance=1e-8,
                                     cylinders=_table(folder, random_school(count)))
               for count in (10, 100, 1000)}
    print(f"from 100 to 1000 the time grows like N^{np.log10(seconds[1000] / seconds[100]):.2f}")
    for tolerance in (1e-8, 1e-10):
        one, two = (best_sweep(folder, 2, ranks=ranks, cylinders=folder / "school.csv",
                               tolerance=tolerance) for ranks in (1, 2))
        print(f"at {tolerance:g}, two ranks are {one.wall / two.wall:.3g} times as fast as one "
              f"({one.wall:.2f} s, {two.wall:.2f} s), with {two.megabytes:.0f} MB a rank")


def shape_schools(folder: Path, yardstick: str | None) -> None:
    def table(count: int, most_tilt: float = 90) -> Path:
        return save_shapes(folder / "school.csv", count, most_tilt)

    report = Report(yardstick)
    seconds = {count: report.command(f"{count} ellipses of aspect 0.3, to 1e-6", "area", 3,
                                     cylinders=table(count), aspect=0.3, tolerance=1e-6)
               for count in (100, 1000)}
    print(f"from 100 to 1000 the time grows like N^{np.log10(seconds[1000] / seconds[100]):.2f}")
    report.command("the mixing of 80 of them at L = 10, to 1e-3", "mixing", cylinders=table(80),
                   aspect=0.3, distance=10, tolerance=1e-3)
    for tolerance in (1e-4, 1e-6):
        report.command(f"100 airfoils, to {tolerance:g}", "area", 2, cylinders=table(100, 10),
                       outline=save_airfoil(folder), tolerance=tolerance)
