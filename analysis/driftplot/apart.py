"""What a sweep's bodies would give if they were far apart: the sum of what each gives alone."""
from __future__ import annotations

import collections
import functools
import warnings
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from darwindrift import DriftNote

from .program import Arrangement
from .stored import SHAPE_KEYS, Body, body_words, cell_bodies
from .sweep import Array, Sweep

FINEST_TOLERANCE = 1e-8  # of a lone outline's added mass, of which each further digit is dear


def _alone(sweep: Sweep, body: Body, command: str, **keys: Any) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DriftNote)
        return Arrangement(body_words(sweep, [body])).run(command, **keys)


def _for_each_cell(sweep: Sweep, total: Callable[[list[Body]], Any]) -> Array:
    """Along an axis that only moves the bodies, the total is the same."""
    columns, rows = (len(axis) if name in SHAPE_KEYS else 1
                     for name, axis in zip(sweep.names, (sweep.x, sweep.y)))
    return np.array([[total(cell_bodies(sweep, row, column)) for column in range(columns)]
                     for row in range(rows)])


def area_apart(sweep: Sweep) -> tuple[Array, Array]:
    """D and its error, which broadcast against the maps. A lone body's D is its added mass along
    the motion, so one tensor serves all its tilts and sizes. An ellipse's is known exactly, and an
    outline's is computed."""
    tolerance = max(float(sweep.attributes["tolerance"]), FINEST_TOLERANCE)

    @functools.lru_cache(None)
    def tensor(shape: Body) -> tuple[float, float, float, float]:
        """Its xx, xy and yy with no tilt, and their relative error."""
        if not shape.outline:
            size = np.pi / shape.aspect if shape.by_area else np.pi
            return size * shape.aspect ** 2, 0, size, 0
        (found,) = _alone(sweep, shape, "area", tolerance=tolerance, engine="fast")
        return (found["added_mass_xx"], found["added_mass_xy"], found["added_mass_yy"],
                found["area_error"] / found["area"])

    def alone(body: Body) -> tuple[float, float]:
        xx, xy, yy, error = tensor(replace(body.shape(), tilt=0))
        cos, sin = np.cos(body.tilt), np.sin(body.tilt)
        area = body.radius ** 2 * (xx * cos ** 2 - 2 * xy * sin * cos + yy * sin ** 2)
        return area, error * area

    totals = _for_each_cell(sweep, lambda bodies: np.sum([alone(b) for b in bodies], axis=0))
    return totals[..., 0], totals[..., 1]


def mixing_apart(sweep: Sweep, distance: float) -> Array:
    """It broadcasts against the maps. In d dimensions, a body of radius a has a^(d + 1) times the
    mixing of a unit one that goes distance / a, so one computation serves all the sizes."""
    keys = dict(tolerance=sweep.attributes["tolerance"]) if sweep.dimensions == 3 else {}

    @functools.lru_cache(None)
    def of_shape(shape: Body, radii: tuple[float, ...]) -> float:
        sizes, counts = np.unique(radii, return_counts=True)
        unit = _alone(sweep, shape, "mixing", distance=distance / sizes, **keys)["mixing"]
        return float(np.sum(counts * sizes ** (sweep.dimensions + 1) * unit))

    def total(bodies: list[Body]) -> float:
        radii = collections.defaultdict(list)
        for body in bodies:
            radii[body.shape()].append(body.radius)
        return sum(of_shape(shape, tuple(each)) for shape, each in radii.items())

    return _for_each_cell(sweep, total)
