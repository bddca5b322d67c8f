"""The results of bodies on their tracks, as arrays. The library gives each as a record."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import DriftError, warn_of_misses
from .library import SHIFT, Array
from .points import SPACE_SHIFT, Measure, alike, at_points
from .record import pass_on_notes, warn_of
from .results import Status, TrackMixing, TrackPath
from .values import broadcast, real_array, real_number


def one_each(**values: Any) -> dict[str, float]:
    """The keys that are given, each of which is one number."""
    return {key: real_number(key, value) for key, value in values.items() if value is not None}


def shifts(measure: Measure, coordinates: dict[str, ArrayLike], duration: ArrayLike | None,
           start: float | None) -> Array:
    """Where each point has every duration, as in a film, one path serves them all."""
    points = dict(zip(coordinates, broadcast(**coordinates)))
    *places, durations = broadcast(**points, duration=0 if duration is None else duration)
    columns = [f"shift_{name}" for name in (*points, "error")]
    result = np.zeros(durations.shape, SPACE_SHIFT if "z" in points else SHIFT)
    values, which = np.unique(durations, return_inverse=True)
    which, size = which.reshape(durations.shape), points["x"].size

    def fill(part: Any, at: dict[str, Array], rows: Any, wanted: Array) -> None:
        keys = one_each(start=start) | ({} if duration is None else {"duration": wanted})
        for name, found in at_points(measure, "displacement", at, " ".join(columns),
                                     (len(wanted),), **keys).items():
            column = result.ravel()[name.removeprefix("shift_")]
            column[part] = found.reshape(len(wanted), -1)[rows].ravel()

    if result.size and len(values) * size <= 2 * result.size:
        fill(..., points, (which, np.arange(size).reshape(points["x"].shape)), values)
    else:
        for value, part in alike(durations):
            fill(part, {name: each.flat[part] for name, each in zip(points, places)}, 0,
                 np.array([value]))
    warn_of_misses(result["status"] >= Status.INEXACT, "displacements")
    return result


def trace(measure: Measure, at: ArrayLike | None, times: ArrayLike | None,
          **keys: Any) -> TrackPath:
    if at is None:
        raise DriftError("among tracks, trace needs the particle's place, as in at=(2, 0.9)")
    lists = {} if times is None else {"times": real_array("times", times)}
    found = measure("trace", at=real_array("at", at), **lists, **one_each(**keys))
    warn_of_misses(found.status != "done", "paths")
    if found.status == "done":
        pass_on_notes(found)
    return TrackPath(found.t, found.x, found.y, found.get("z"), found.place_error, found.status)


def mixing(measure: Measure, duration: ArrayLike | None, **keys: Any) -> TrackMixing:
    durations = real_array("duration", 0 if duration is None else duration)
    lists = {} if duration is None else {"duration": durations if durations.size else 0}
    found = measure("mixing", **lists, **one_each(**keys))
    warn_of(found, "mixing")
    columns = {name: values[:durations.size].reshape(durations.shape)[()]
               for name, values in found.items()}
    if not durations.ndim:
        columns["status"] = str(columns["status"])
    return TrackMixing(**{"diffusivity": None, **columns})
