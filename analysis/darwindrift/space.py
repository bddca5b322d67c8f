"""The results of a flow in three dimensions, as arrays. The library gives each as a record."""
from __future__ import annotations

from dataclasses import fields

import numpy as np
from numpy.typing import ArrayLike

from .errors import warn_of_misses
from .library import Array
from .points import SPACE_SHIFT, Measure, alike, at_points
from .record import warn_of
from .results import Distribution, Mixing, SpaceProfile, Status, Volume, status_words
from .values import broadcast, real_array, real_number

SPHEROID = np.dtype([(name, float) for name in "x y z radius aspect tilt pitch".split()])


def spheroids(measure: Measure) -> Array:
    found = measure("bodies")
    return np.array(list(zip(*found.values())), SPHEROID)


def volume(measure: Measure) -> Volume:
    found = measure("volume")
    warn_of(found, "the volume")
    return Volume(*(found[field.name] for field in fields(Volume)))


def profile(measure: Measure, y_inf: ArrayLike, z_inf: ArrayLike) -> SpaceProfile:
    starts = dict(zip(("y_inf", "z_inf"), broadcast(y_inf=y_inf, z_inf=z_inf)))
    found = at_points(measure, "profile", starts, "y_inf z_inf xi shift_y shift_z xi_error")
    statuses = found.pop("status")
    warn_of_misses(statuses >= Status.INEXACT, "drifts")
    return SpaceProfile(**{name: values[()] for name, values in found.items()},
                        status=status_words(statuses))


def shifts(measure: Measure, x: ArrayLike, y: ArrayLike, z: ArrayLike,
           distance: ArrayLike) -> Array:
    *places, distances = broadcast(x=x, y=y, z=z, distance=distance)
    result = np.zeros(distances.shape, SPACE_SHIFT)
    for value, which in alike(distances):
        found = at_points(measure, "displacement",
                          {name: values.flat[which] for name, values in zip("xyz", places)},
                          "shift_x shift_y shift_z shift_error", distance=value)
        for name, values in found.items():
            result.ravel()[name.removeprefix("shift_")][which] = values
    warn_of_misses(result["status"] >= Status.INEXACT, "displacements")
    return result


def mixing(measure: Measure, distance: ArrayLike, density: float | None) -> Mixing:
    distances = real_array("distance", distance)
    keys = {} if density is None else {"density": real_number("density", density)}
    found = measure("mixing", distance=distances if distances.size else 0, **keys)
    warn_of(found, "mixing")
    columns = {name: values[:distances.size].reshape(distances.shape)[()]
               for name, values in found.items()}
    statuses = columns["status"]
    return Mixing(columns["distance"], columns["mixing"], columns["mixing_error"],
                  columns["fourth_moment"], columns["fourth_moment_error"],
                  statuses if distances.ndim else str(statuses), columns.get("diffusivity"))


def distribution(measure: Measure, distance: float, density: float,
                 shift: ArrayLike) -> Distribution:
    wanted = real_array("shift", shift)
    found = measure("distribution", distance=real_number("distance", distance),
                    density=real_number("density", density), shift=wanted if wanted.size else 0)
    warn_of(found, "the distribution")
    return Distribution(wanted.copy()[()], found.pdf[:wanted.size].reshape(wanted.shape)[()],
                        float(found.pdf_error[0]), found.status)
