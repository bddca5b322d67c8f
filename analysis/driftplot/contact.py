"""A pair's map up to the contact circle, from its grid and a second sweep along that circle.

Near contact D changes like the square root of the gap, and a square grid has few cells there.
In b = acosh(r / 2) it is smooth, so that is the variable in which values are interpolated. That of
spheres changes like the gap times its logarithm, for which the same variable serves.
"""
from __future__ import annotations

from typing import Any, Callable

import numpy as np
from matplotlib.tri import Triangulation

from .quantities import is_pair
from .sweep import Array, DriftError, Status, Sweep

MOST_SPLINE_POINTS = 1500  # a finer grid is smooth as it stands
FINE = 200  # points along a side of the picture


def _unfolded(z: Array) -> Array:
    """dx + i dy as (1 + b) exp(i lambda)."""
    return (1 + np.arccosh(np.maximum(np.abs(z) / 2, 1))) * z / np.abs(z)


def _spline(z: Array, values: Array, at: Array) -> Array:
    """The polyharmonic spline of order 5 through the values, with its quadratic part."""
    def basis(w: Array) -> Array:
        x, y = w.real, w.imag
        return np.c_[np.abs(w[:, None] - z) ** 5, 1 + 0 * x, x, y, x * x, x * y, y * y]

    rows = basis(z)
    system = np.r_[rows, np.c_[rows[:, len(z):].T, np.zeros((6, 6))]]
    weights = np.linalg.solve(system, np.r_[values, np.zeros(6)])
    return np.concatenate([basis(part) @ weights for part in np.array_split(at, 20)])


def _cells(sweep: Sweep, quantity: Callable[[Sweep], Array] | None) -> tuple[Array, Array]:
    """dx + i dy and the quantity, of the cells that do not overlap."""
    x, y = np.meshgrid(sweep.x, sweep.y)
    z = x * np.exp(1j * y) if sweep.names[0] == "separation" else x + 1j * y
    kept = sweep.status != Status.OVERLAP
    if np.any(sweep.status[kept] != Status.DONE):
        raise DriftError("--contact needs two finished sweeps, whose cells are all done")
    if quantity:
        return z[kept], quantity(sweep)[kept]
    return z[kept], (sweep.volume_ratio if sweep.dimensions == 3 else sweep.area_ratio)[kept]


def _is_within(z: Array, sweep: Sweep) -> Array:
    slack = 1e-9
    return ((sweep.x.min() - slack <= z.real) & (z.real <= sweep.x.max() + slack)
            & (sweep.y.min() - slack <= z.imag) & (z.imag <= sweep.y.max() + slack))


def _fine_points(sweep: Sweep, angles: Array) -> Array:
    x, y = (np.linspace(axis.min(), axis.max(), FINE) for axis in (sweep.x, sweep.y))
    grid = (x + 1j * y[:, None]).ravel()
    rings = np.outer(2 * np.cosh(np.linspace(0, 0.2, 5)),
                     np.exp(1j * np.linspace(angles.min(), angles.max(), FINE))).ravel()
    return np.r_[grid[np.abs(grid) > 2.05], rings[_is_within(rings, sweep)]]


def surface(sweep: Sweep, contact: Sweep,
            quantity: Callable[[Sweep], Array] | None = None) -> tuple[Any, Array]:
    """Triangles that reach the circle, and at their corners D over its value far apart, or the
    given quantity. Only D is known to be smooth in b, so any other has its cells for corners."""
    if (sweep.names != ("dx", "dy") or contact.names != ("separation", "angle")
            or sweep.cylinders is not None or 2 not in contact.x):
        raise DriftError("--contact adds a sweep over angle, at a separation of 2, to a pair's "
                         "map over dx and dy")
    if 3 in (sweep.dimensions, contact.dimensions) and not all(
            each.dimensions == 3 and is_pair(each) for each in (sweep, contact)):
        raise DriftError("in space, --contact needs two sweeps that are both of two unit spheres")
    circle = 2 * np.exp(1j * np.linspace(0, 2 * np.pi, 721))
    turns = (np.angle(circle[_is_within(circle, sweep)]) - contact.y.min() + 1e-6) % (2 * np.pi)
    if not len(turns) or turns.max() > np.ptp(contact.y) + 2e-6:
        raise DriftError("the angles of --contact must cover the part of the circle in the map")
    (z, values), (rim, rim_values) = _cells(sweep, quantity), _cells(contact, quantity)
    z, values = np.r_[z, rim], np.r_[values, rim_values]
    _, distinct = np.unique(np.round(z, 6), return_index=True)
    z, values = z[distinct], values[distinct]
    if quantity is None and len(z) <= MOST_SPLINE_POINTS:
        fine = _fine_points(sweep, contact.y)
        z, values = fine, _spline(_unfolded(z), values, _unfolded(fine))
    triangles = Triangulation(z.real, z.imag)
    triangles.set_mask(np.abs(z[triangles.triangles].mean(axis=1)) < 2)
    return triangles, values
