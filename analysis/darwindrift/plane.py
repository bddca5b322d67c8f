"""The results of a steady flow in the plane, as arrays. Most come from the library's typed
functions, which fill arrays of any size in place."""
from __future__ import annotations

import ctypes
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import InexactWarning, note, warn, warn_of_count, warn_of_misses
from .library import (AREA, BAD_INPUT, FAILED, MIXING, NODE, SHIFT, Array, Error, copy_array,
                      library)
from .points import Measure
from .results import Area, Distribution, Mixing, Profile, Status, status_words
from .solvers import Pool, Solver
from .values import broadcast, real_array, real_number


def _warn(statuses: Any, what: str) -> None:
    warn_of_misses(np.asarray(statuses) >= Status.INEXACT, what)


def _passage_tolerance(pool: Pool) -> float:
    return float(pool.recipe.keys.get("tolerance", 0))


def circles(pool: Pool) -> Array:
    count = ctypes.c_size_t()
    with pool.borrow() as solver:
        address = library().drift_cylinders(solver.handle, count)
        return copy_array(address, 3 * count.value, np.dtype(float)).reshape(-1, 3)


def area(measure: Measure) -> Area:
    found = measure("area")
    if found.status != "done":
        warn("the area is {status}: it is {area:.12g} with an estimated error of "
             "{area_error:.1e}, the added mass is {added_mass:.12g}, and the dividing "
             "heights may be out by {dividing_height_error:.1e}".format(**found),
             InexactWarning)
    elif found["mixing_status"] != "done":
        note("the area is done, but its mixing is inexact: it is {mixing:.12g} with "
             "an estimated error of {mixing_error:.1e}".format(**found))
    if found["gap_share"]:
        note(f"{100 * found.gap_share:.2g}% of the area is that of fluid in gaps which "
             "paths cannot resolve, and is summed over that fluid")
    return Area(*(found[field.name] for field in fields(Area)))


def profile(pool: Pool, y_inf: ArrayLike | None) -> Profile:
    with pool.borrow() as solver:
        if y_inf is None:
            whole, count = np.zeros(1, AREA), ctypes.c_size_t()
            solver.call("area", whole)
            solver.call("area_polish")
            address = library().drift_area_nodes(solver.handle, count)
            nodes = copy_array(address, count.value, NODE)
            _warn(whole["status"], "areas")
        else:
            heights = real_array("y_inf", y_inf)
            nodes = np.zeros(heights.shape, NODE)
            solver.call("profile", heights, heights.size, nodes)
    _warn(nodes["status"], "drifts")
    return Profile(**{name: nodes[name][()] for name in NODE.names[1:]},
                   status=status_words(nodes["status"]))


def sample(pool: Pool, x: ArrayLike, y: ArrayLike, precise: bool, with_psi: bool) -> list[Any]:
    """u, v, and psi or None."""
    x, y = broadcast(x=x, y=y)
    u, v, psi = np.empty(x.shape), np.empty(x.shape), np.empty(x.shape) if with_psi else None
    inexact = ctypes.c_size_t()
    with pool.borrow() as solver:
        solver.call("velocities", x, y, x.size, u, v, psi, inexact)
        if precise:
            inexact.value = _make_precise(solver, x, y, [u, v, psi])
    warn_of_count(inexact.value, x.size, "velocity values")
    return [None if values is None else values[()] for values in (u, v, psi)]


def shifts(pool: Pool, x: ArrayLike, y: ArrayLike, distance: ArrayLike) -> Array:
    distances = real_array("distance", distance)
    varying = {"distance": distances} if distances.ndim else {}
    x, y, *each = broadcast(x=x, y=y, **varying)
    found = np.zeros(x.shape, SHIFT)
    with pool.borrow() as solver:
        if each:
            solver.call("displacements", x, y, each[0], x.size, found)
        else:
            solver.call("displacement", x, y, x.size, float(distances), found)
    _warn(found["status"], "displacements")
    return found


def mixing(pool: Pool, distance: ArrayLike, density: float | None) -> Mixing:
    distances = real_array("distance", distance)
    found, diffusivity = np.zeros(distances.shape, MIXING), None
    with pool.borrow() as solver:
        if density is not None:
            _diffusivity(solver, 0, density, review=True)
        solver.call("mixing", distances, distances.size, _passage_tolerance(pool), found)
        if density is not None:
            diffusivity = np.reshape([_diffusivity(solver, mixing, density)
                                      for mixing in found["mixing"].flat], found.shape)[()]
    _warn(found["status"], "passages")
    return Mixing(**{name: found[name][()] for name in MIXING.names[2:]},
                  status=status_words(found["status"]), diffusivity=diffusivity)


def distribution(pool: Pool, distance: float, density: float, shift: ArrayLike) -> Distribution:
    wanted, bound, status = real_array("shift", shift), ctypes.c_double(), ctypes.c_int()
    pdf = np.empty(wanted.shape)
    with pool.borrow() as solver:
        _diffusivity(solver, 0, density, review=True)
        solver.call("distribution", real_number("distance", distance),
                    real_number("density", density),
                    _passage_tolerance(pool), wanted, wanted.size, pdf, bound, status)
    _warn(status.value, "distributions")
    return Distribution(wanted.copy()[()], pdf[()], bound.value, status_words(status.value))


def _make_precise(solver: Solver, x: Array, y: Array, results: list[Any]) -> int:
    """Returns how many miss the tolerance."""
    values, error, misses = np.empty(3), Error(), 0
    for index in np.ndindex(*x.shape):
        values[:] = np.nan
        code = library().drift_velocity(solver.handle, x[index], y[index], values, error)
        solver.check(code not in (0, BAD_INPUT, FAILED), error)
        misses += code == FAILED
        for result, value in zip(results, values):
            if result is not None:
                result[index] = value
    return misses


def _diffusivity(solver: Solver, mixing: float, density: float, review: bool = False) -> float:
    value, dilute = ctypes.c_double(), ctypes.c_int()
    solver.call("diffusivity", mixing, real_number("density", density), value, dilute)
    if review and not dilute:
        note(f"density = {density:g} is beyond the dilute range, but the formations' "
             "effects are simply added")
    return value.value
