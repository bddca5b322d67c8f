"""The trials of flows in space. A volume's error is known from Darwin's theorem, and any other
result is compared with a far tighter one."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from numpy.random import Generator

from darwindrift import Flow

from .bodies import log_uniform, signs
from .cases import Case, Trial, Values, values_of


@dataclass(frozen=True)
class Group:
    """A flow's keys, or rows of x, y, z, radius, aspect, tilt and pitch."""
    keys: dict[str, Any]
    rows: tuple[tuple[float, ...], ...] = ()

    def flow(self, **method: Any) -> Flow:
        if not self.rows:
            return Flow(dimensions=3, **self.keys, **method)
        rows = np.array(self.rows)
        return Flow.spheres(rows[:, :4], aspect=rows[:, 4], tilt=rows[:, 5], pitch=rows[:, 6],
                            **method)


# ---- Bodies

def pair(chance: Generator) -> Group:
    """Half are close, and some of those touch or are nearly in tandem."""
    close = chance.random() < 0.5
    gap = log_uniform(chance, 0.2, 1e3) if not close else (
        0 if chance.random() < 0.2 else log_uniform(chance, 1e-4, 0.2))
    angle = log_uniform(chance, 1e-5, 0.1) if chance.random() < 0.25 else chance.uniform(0, 6.2)
    return Group(dict(separation=float(2 + gap), angle=float(angle)))


def open_pair(chance: Generator) -> Group:
    return Group(dict(separation=float(2 + log_uniform(chance, 0.3, 30)),
                      angle=float(chance.uniform(0, 6.2)) * (chance.random() < 0.7)))


def _scattered(chance: Generator, count: int, aspect: Callable[[], float]) -> Group:
    """With gaps from 0.3, in a box that is anywhere, in any unit."""
    rows: list[list[float]] = []
    while len(rows) < count:
        shape, size = aspect(), chance.uniform(0.4, 1.3)
        row = [*chance.uniform(-3, 3, 3), size / max(shape, 1), shape,
               *chance.uniform(-1.5, 1.5, 2)]
        if all(np.linalg.norm(np.subtract(row[:3], other[:3]))
               > size + other[3] * max(other[4], 1) + 0.3 for other in rows):
            rows.append(row)
    table = np.array(rows)
    table[:, :3] += chance.uniform(-1, 1, 3) * log_uniform(chance, 1, 1e5)
    table[:, :4] *= log_uniform(chance, 1e-4, 1e4)
    return Group({}, tuple(map(tuple, table.tolist())))


def spheres(chance: Generator) -> Group:
    return _scattered(chance, int(chance.integers(2, 6)), lambda: 1)


def spheroids(chance: Generator) -> Group:
    count = int(chance.integers(1, 4))
    slender = 10 if count == 1 else 3
    return _scattered(chance, count, lambda: log_uniform(chance, 1 / slender, slender))


def squirmer(chance: Generator) -> Group:
    return Group(dict(squirmer=float(signs(chance) * log_uniform(chance, 0.05, 20))))


def any_flow(chance: Generator) -> Group:
    return (open_pair, spheres, spheroids, squirmer)[chance.integers(4)](chance)


def few_bodies(chance: Generator) -> Group:
    if chance.random() < 0.5:
        return pair(chance)
    return (_scattered(chance, 3, lambda: 1) if chance.random() < 0.5 else
            _scattered(chance, 1, lambda: log_uniform(chance, 0.3, 3)))


def axisymmetric(chance: Generator) -> Group:
    return squirmer(chance) if chance.random() < 0.5 else Group(
        dict(aspect=float(log_uniform(chance, 0.2, 5))))


# ---- Results

def _against_tighter(measure: Callable[..., Values], engine: str, tolerance: float, tighter: float,
                     label: str = "") -> Case:
    return Case(f"{tolerance = }{label}", lambda: measure(engine=engine, tolerance=tolerance),
                measure(tolerance=tighter))


def volume(chance: Generator, bodies: Group, engine: str, finest: float) -> Case:
    """The added mass errs by about the square of the field's leak."""
    def measure() -> Values:
        found = bodies.flow(engine=engine, tolerance=tolerance).measure("volume")
        return values_of(found.volume / found.added_mass, found.volume_error / found.added_mass,
                         found.status == "done")

    tolerance = float(log_uniform(chance, finest, 1e-2))
    return Case(f"{tolerance = }", measure, values_of(1, 0, True))


def shifts(chance: Generator, bodies: Group, engine: str, finest: float) -> Case:
    """Of four particles that start near the bodies, and the drifts of four that pass near them."""
    def measure(**method: Any) -> Values:
        flow = bodies.flow(**method)
        moved = flow.measure("displacement", x=x, y=y, z=z, paired=True, distance=distance)
        drifts = flow.measure("profile", y_inf=y, z_inf=z, paired=True)
        return values_of(np.r_[moved.shift_x, moved.shift_y, moved.shift_z, drifts.xi],
                         np.r_[np.tile(moved.shift_error, 3), drifts.xi_error],
                         moved.status == drifts.status == "done")

    placed = bodies.flow().measure("bodies")
    near = chance.integers(len(placed.x), size=4)
    size = placed.radius[near] * np.maximum(placed.aspect[near], 1)
    x = placed.x[near] + size * signs(chance, 4) * log_uniform(chance, 1.01, 100, 4)
    y, z = (placed[name][near] + size * signs(chance, 4) * log_uniform(chance, 1e-2, 10, 4)
            for name in "yz")
    distance = float(signs(chance) * size[0] * log_uniform(chance, 1e-3, 1e3))
    tolerance = float(log_uniform(chance, finest, 1e-2))
    return _against_tighter(measure, engine, tolerance, max(tolerance / 1e4, 1e-11),
                            f", {distance = }, starts = {np.c_[x, y, z].tolist()}")


def moments(chance: Generator, bodies: Group, engine: str, finest: float) -> Case:
    def measure(**method: Any) -> Values:
        found = bodies.flow(**method).mixing(distance)
        return values_of(np.r_[found.mixing, found.fourth_moment],
                         np.r_[found.mixing_error, found.fourth_moment_error],
                         found.status == "done")

    size = bodies.rows[0][3] if bodies.rows else 1
    endless = "squirmer" not in bodies.keys and chance.random() < 0.25
    distance = np.inf if endless else float(size * log_uniform(chance, 1e-3, 1e3))
    tolerance = float(log_uniform(chance, finest, 1e-2))
    return _against_tighter(measure, engine, tolerance, min(tolerance, 1e-3) / 30,
                            f", {distance = }")


def distribution(chance: Generator, bodies: Group, engine: str, finest: float) -> Case:
    def measure(**method: Any) -> Values:
        found = bodies.flow(**method).distribution(distance, density, places)
        return values_of(found.pdf, found.pdf_error, found.status == "done")

    distance, density = float(log_uniform(chance, 0.3, 50)), float(log_uniform(chance, 1e-4, 2e-3))
    places = np.r_[0, np.geomspace(1e-4, 10, 30)]
    tolerance = float(log_uniform(chance, finest, 1e-2))
    return _against_tighter(measure, engine, tolerance, tolerance / 100,
                            f", {distance = }, {density = }")


_CUBATURE = ("PATH_CHECK", "RIDGE")

SPACE_TRIALS = {
    "space: volumes of pairs": Trial(volume, pair, "fast", 1e-6, 180, _CUBATURE),
    "space: volumes of spheres": Trial(volume, spheres, "fast", 1e-5, 80, _CUBATURE),
    "space: volumes of spheroids": Trial(volume, spheroids, "fast", 3e-5, 40, _CUBATURE),
    "space: volumes by CVODE": Trial(volume, open_pair, "cvode", 1e-6, 15, ("PATH_CHECK",)),
    "space: shifts": Trial(shifts, any_flow, "fast", 1e-8, 100, ("LEAST_SHIFT",)),
    "space: shifts by CVODE": Trial(shifts, any_flow, "cvode", 1e-8, 30, ("LEAST_SHIFT",)),
    "space: moments": Trial(moments, few_bodies, "fast", 1e-4, 19, _CUBATURE),
    "space: moments with an axis": Trial(moments, axisymmetric, "fast", 1e-7, 100, _CUBATURE),
    "space: distributions": Trial(distribution, axisymmetric, "fast", 1e-5, 30,
                                  ("SPACE_DISTRIBUTION",)),
    "space: distributions of pairs": Trial(distribution, open_pair, "fast", 1e-4, 8,
                                           ("SPACE_DISTRIBUTION",)),
}
