"""One particle's path in a steady flow, in the plane or in space."""
from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .errors import DriftError, warn_of_misses
from .points import Measure
from .record import pass_on_notes
from .results import Path, SpacePath
from .values import MAX_LIST, real_array, real_number

MAX_PATH_POINTS = 1_000_000
LARGEST_COORDINATE = 1e30  # as in src/base/limits.h


def trace(measure: Measure, given: dict[str, float], times: ArrayLike | None, points: int) -> Path:
    """`given` is the particle's y0 or y_inf, and in space its z0 or z_inf."""
    in_space = len(given) == 2
    if not isinstance(points, (int, np.integer)) or not 1 <= points <= MAX_PATH_POINTS:
        raise DriftError(f"points = {points!r} must be whole, from 1 to {MAX_PATH_POINTS}")
    if times is not None and not np.all(np.isfinite(times := real_array("times", times))):
        raise DriftError("times must be finite")
    start = {key: real_number(key, value) for key, value in given.items()}
    for key, value in start.items():
        if not np.isfinite(value):
            raise DriftError(f"{key} = {value} must be finite")
    if times is None:
        parts = [measure("trace", points=int(points), **start)]
    else:
        each = np.ravel(times) if np.size(times) else np.zeros(1)
        # The command takes no later times, and by then the particle has stopped.
        each = np.clip(each, -LARGEST_COORDINATE, LARGEST_COORDINATE)
        parts = [measure("trace", times=each[first:first + MAX_LIST], **start)
                 for first in range(0, len(each), MAX_LIST)]
    found, count = parts[0], None if times is None else np.size(times)
    t = found.t if times is None else np.ravel(times).copy()
    places = {name: np.concatenate([part[name] for part in parts])[:count]
              for name in ("xyz" if in_space else "xy")}
    warn_of_misses(found.status != "done", "paths")
    if in_space:
        pass_on_notes(found)
    whole = {name: found[name].item(0) for name in found if name not in ("t", *places)}
    whole["status"] = found.status
    return (SpacePath if in_space else Path)(t, **places, **whole)
