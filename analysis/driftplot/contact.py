"""A pair's map up to the contact circle, from its grid and from values along that circle.

Near contact D changes like the square root of the gap, and a square grid has few cells there.
In b = acosh(r / 2) it is smooth, so that is the variable in which values are interpolated. That of
spheres changes like the gap times its logarithm, for which the same variable serves.
"""
from __future__ import annotations

import functools
import warnings
from typing import Any, Callable

import numpy as np
from matplotlib.tri import Triangulation

from darwindrift import DriftNote
from darwindrift.errors import note

from .program import Arrangement, can_compute
from .quantities import is_pair
from .sweep import Array, DriftError, Status, Sweep

MOST_SPLINE_POINTS = 1500  # a finer grid is smooth as it stands
FINE = 160  # points along a side of the picture
RINGS = (2, 2.01, 2.05)  # the separations that are computed, if no sweep along the circle is given
RING_TOLERANCE = 1e-4
CONTACT = 2 - 1e-14  # the least separation that the library takes for touching
WIDEST_STEP = 0.75  # of a grid whose cells are close enough for a spline
CIRCLE = 2 * np.exp(1j * np.linspace(0, 2 * np.pi, 721))


def _unfolded(z: Array) -> Array:
    """dx + i dy as (1 + b) exp(i lambda)."""
    return (1 + np.arccosh(np.maximum(np.abs(z) / 2, 1))) * z / np.abs(z)


def _spline(z: Array, values: Array, at: Array) -> Array:
    """The polyharmonic spline of order 5 through the values, with its quadratic part."""
    def basis(w: Array) -> Array:
        x, y = w.real, w.imag
        squares = (x[:, None] - z.real) ** 2 + (y[:, None] - z.imag) ** 2
        return np.c_[squares * squares * np.sqrt(squares), 1 + 0 * x, x, y, x * x, x * y, y * y]

    rows = basis(z)
    system = np.r_[rows, np.c_[rows[:, len(z):].T, np.zeros((6, 6))]]
    weights = np.linalg.solve(system, np.r_[values, np.zeros(6)])
    return np.concatenate([basis(part) @ weights for part in np.array_split(at, 200)])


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


def _fine_points(sweep: Sweep) -> Array:
    x, y = (np.linspace(axis.min(), axis.max(), FINE) for axis in (sweep.x, sweep.y))
    staggered = np.tile(x, (FINE, 1))  # the corners of squares are slow to triangulate
    staggered[1::2, 1:-1] += (x[1] - x[0]) / 2
    grid = (staggered + 1j * y[:, None]).ravel()
    rings = np.outer(np.cosh(np.linspace(0, 0.2, 5)), CIRCLE[:-1]).ravel()
    return np.r_[grid[np.abs(grid) > 2.05], rings[_is_within(rings, sweep)]]


def _has_spline(sweep: Sweep) -> bool:
    return bool(np.sum(sweep.status != Status.OVERLAP) <= MOST_SPLINE_POINTS)


def _joined(sweep: Sweep, cells: tuple[Array, Array], rim: tuple[Array, Array],
            is_smooth: bool) -> tuple[Any, Array]:
    z, values = (np.concatenate(parts) for parts in zip(cells, rim))
    _, distinct = np.unique(np.round(z, 6), return_index=True)
    z, values = z[distinct], values[distinct]
    if is_smooth and _has_spline(sweep) and len(z) <= 2 * MOST_SPLINE_POINTS:
        fine = _fine_points(sweep)
        z, values = fine, _spline(_unfolded(z), values, _unfolded(fine))
    triangles = Triangulation(z.real, z.imag)
    triangles.set_mask(np.abs(z[triangles.triangles].mean(axis=1)) < 2)
    return triangles, values


def surface(sweep: Sweep, contact: Sweep,
            quantity: Callable[[Sweep], Array] | None = None) -> tuple[Any, Array]:
    """Triangles that reach the circle, and at their corners D over its value far apart, or the
    given quantity. Only D is known to be smooth in b, so any other has its cells for corners."""
    if (sweep.names != ("dx", "dy") or contact.names != ("separation", "angle")
            or 2 not in contact.x):
        raise DriftError("--contact adds a sweep over angle, at a separation of 2, to a pair's "
                         "map over dx and dy")
    if sweep.dimensions != contact.dimensions or not (is_pair(sweep) and is_pair(contact)):
        raise DriftError("--contact needs two sweeps that are both of two unit spheres, or both of "
                         "two unit cylinders")
    turns = (np.angle(CIRCLE[_is_within(CIRCLE, sweep)]) - contact.y.min() + 1e-6) % (2 * np.pi)
    if not len(turns) or turns.max() > np.ptp(contact.y) + 2e-6:
        raise DriftError("the angles of --contact must cover the part of the circle in the map")
    return _joined(sweep, _cells(sweep, quantity), _cells(contact, quantity), quantity is None)


@functools.lru_cache(None)
def _ratio(dimensions: int, dx: float, dy: float) -> float:
    command = "volume" if dimensions == 3 else "area"
    pair = Arrangement(dimensions=dimensions, dx=dx, dy=dy, engine="fast", tolerance=RING_TOLERANCE)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DriftNote)
        return float(pair.run(command)[command + "_ratio"][0])


def can_reach_contact(sweep: Sweep) -> bool:
    """Whether it is a finished map of a pair that meets the circle, and is not too coarse."""
    steps = [np.diff(np.unique(axis)) for axis in (sweep.x, sweep.y)]
    return bool(sweep.names == ("dx", "dy") and is_pair(sweep)
                and all(len(each) > 2 and each.max() <= WIDEST_STEP for each in steps)
                and np.isin(sweep.status, (Status.DONE, Status.OVERLAP)).all()
                and np.any(sweep.status == Status.OVERLAP)
                and np.sum(sweep.status == Status.DONE) > 9 and can_compute()
                and _check_as_computed(sweep))


def _check_as_computed(sweep: Sweep) -> bool:
    """Whether the cell nearest to contact has the value of its place, which it has not if the user
    has rescaled a variable or an axis. The values on the circle would then not fit."""
    z, values = _cells(sweep, None)
    i = np.argmin(np.abs(z))
    slack = 10 * max(RING_TOLERANCE, float(sweep.attributes["tolerance"]))
    if abs(z[i]) >= CONTACT and np.isclose(
            values[i], _ratio(sweep.dimensions, z[i].real, z[i].imag), slack):
        return True
    note("note: this sweep's values or axes have been changed, so its cells are drawn alone")
    return False


def computed_surface(sweep: Sweep) -> tuple[Any, Array]:
    """The same as `surface`, with no second sweep. D is computed in tandem and abreast at a few
    separations. By Darwin's theorem it is linear in sin(lambda)^2 between those two."""
    directions = CIRCLE[:-1:15 if _has_spline(sweep) else 1] / 2
    rim = np.outer(RINGS, directions)
    values = np.array([_ratio(sweep.dimensions, r, 0) * directions.real ** 2
                       + _ratio(sweep.dimensions, 0, r) * directions.imag ** 2 for r in RINGS])
    kept = _is_within(rim, sweep) | _has_spline(sweep)
    return _joined(sweep, _cells(sweep, None), (rim[kept], values[kept]), True)
