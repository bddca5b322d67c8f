"""Measurements at arrays of points, by way of the library's records."""
from __future__ import annotations

from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from .errors import warn_of_misses
from .library import Array
from .record import Record, pass_on_notes
from .results import Status
from .values import MAX_LIST, broadcast

Measure = Callable[..., Record]  # takes a command's name and keys, and warns of nothing
SPACE_SHIFT = np.dtype([("status", np.intc), *((name, float) for name in ("x", "y", "z", "error"))])


def at_points(measure: Measure, name: str, points: dict[str, Array], wanted: str,
              repeats: tuple[int, ...] = (), **keys: Any) -> dict[str, Array]:
    """The wanted columns and the status, as a Status, each in the shape of the points. If the
    command goes through the points several times, `repeats` comes before that shape."""
    shape = next(iter(points.values())).shape
    size = int(np.prod(shape))
    columns = {column: np.empty((*repeats, size)) for column in wanted.split()}
    statuses = np.zeros((*repeats, size), np.intc)
    for first in range(0, size, MAX_LIST):
        part = slice(first, first + MAX_LIST)
        found = measure(name, paired=True, **keys,
                        **{key: values.ravel()[part] for key, values in points.items()})
        pass_on_notes(found)
        for column, values in columns.items():
            values[..., part] = found[column].reshape(*repeats, -1)
        words = found["status"].reshape(*repeats, -1)
        for status in Status:
            statuses[..., part][words == status.name.lower()] = status
    return {column: values.reshape((*repeats, *shape))
            for column, values in dict(columns, status=statuses).items()}


def alike(values: Array) -> Iterator[tuple[float, Array]]:
    """Each distinct value, and its places in the flattened array."""
    distinct, which, counts = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    return zip(distinct.tolist(), np.split(np.argsort(which, kind="stable"), np.cumsum(counts)))


def velocity(measure: Measure, coordinates: dict[str, ArrayLike], **keys: Any) -> tuple[Array, ...]:
    names = "uvw"[:len(coordinates)]
    found = at_points(measure, "velocity", dict(zip(coordinates, broadcast(**coordinates))),
                      " ".join(names), **keys)
    warn_of_misses(found["status"] >= Status.INEXACT, "velocity values")
    return tuple(found[name][()] for name in names)
