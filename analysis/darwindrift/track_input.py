"""Tracks in memory, as the library takes them."""
from __future__ import annotations

import ctypes
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import DriftError
from .library import Array, TrackArray
from .tables import NAME, TableText, is_table, table_text
from .units import expecting, first_unit, label, split_unit
from .values import read_numbers, real_array


@dataclass(frozen=True)
class TrackPlaces:
    places: Array  # [sample, body, coordinate]
    times: Array | None
    radii: Array | None

    def made(self) -> TrackArray:
        """It points into this object's arrays."""
        times, radii = (ctypes.c_void_p(None if each is None else each.ctypes.data)
                        for each in (self.times, self.radii))
        return TrackArray(self.places.ctypes.data, *self.places.shape, times, radii)


def _one_for_each(name: str, value: Any, count: int, what: str) -> Array:
    values = real_array(name, value).copy()
    if values.shape != (count,):
        raise DriftError(f"{name} has the shape {values.shape}, and places has {count} {what}")
    return values


def _are_dates(times: Any) -> bool:
    """Or spans of time, which NumPy holds in the same way."""
    return times is not None and np.asarray(split_unit(times)[0]).dtype.kind in "Mm"


def _from_array(given: Any, times: Any, radii: Array | None) -> TrackPlaces:
    """A copy, since a flow never changes. A masked place is a lost one."""
    if np.ma.isMaskedArray(given):
        given = given.astype(float).filled(np.nan)
    places = real_array("places", given).copy()
    if places.ndim not in (2, 3) or places.shape[-1] not in (2, 3):
        raise DriftError("places is an array [sample, body, coordinate] with 2 or 3 coordinates, "
                         f"and not of shape {places.shape}; for rows of id, t, x, y give columns")
    if places.ndim == 2:
        places = places[:, None]
    if _are_dates(times):
        times = np.asarray(times)  # as in a file, a date is its seconds since 1970
        times = (times - np.zeros((), times.dtype)) / np.timedelta64(1, "s")
    return TrackPlaces(
        places, None if times is None else _one_for_each("times", times, len(places), "samples"),
        None if radii is None else _one_for_each("radius", radii, places.shape[1], "bodies"))


def _own_times(places: Any, keys: dict[str, Any]) -> Any:
    """Of an array of xarray's, the coordinate of its first dimension: times, or with a frame rate
    frames."""
    own = places.indexes.get(places.dims[0]) if hasattr(places, "indexes") else None
    rates = [key for key in keys if key.lower().replace("-", "_") == "frame_rate"]
    if own is None:
        return None
    if not rates or own.dtype.kind not in "iu":
        return places[places.dims[0]]  # with its unit
    return np.asarray(own) / read_numbers("frame_rate", keys.pop(rates[0]))


def _unpivoted(table: Any) -> Any:
    """DataFrame.pivot heads its columns by the coordinate and then the animal."""
    columns = getattr(table, "columns", None)
    if getattr(columns, "nlevels", 1) != 2 or not {"x", "y"} <= set(table.columns.levels[0]):
        return table
    try:
        return table.stack(1, future_stack=True).dropna(how="all").reset_index()
    except TypeError:  # pandas has that keyword from 2.1 on, and warns without it
        return table.stack(1).reset_index()


def _take_radius(radius: Any, keys: dict[str, Any]) -> Array | None:
    """One for all goes into the keys, and one for each body is returned."""
    radii = None if radius is None else read_numbers("radius", radius)
    if radii is None or radii.size != 1:
        return radii
    keys["radius"] = radii.item()
    return None


def take_tracks(places: Any, times: Any, radius: Any,
                keys: dict[str, Any]) -> TrackPlaces | TableText | None:
    """Adds to the keys whatever they can say, which for a file is all."""
    is_file = isinstance(places, (str, bytes, os.PathLike))
    if not is_file and not is_table(places, keys):
        if "tracks" in keys:
            raise DriftError("tracks would do nothing: the array gives the places")
        times = _own_times(places, keys) if times is None else times
        time_unit = "s" if _are_dates(times) else first_unit(times)
        with expecting(label(keys, "length_unit", first_unit(places)),
                       label(keys, "time_unit", time_unit)):
            return _from_array(places, times, _take_radius(radius, keys))
    if times is not None or _take_radius(radius, keys) is not None:
        raise DriftError(("times" if times is not None else "a radius for each body")
                         + " goes with an array; a table or a file has a column for that, and "
                         "frame_rate turns its frames into times")
    keys["tracks"] = places if is_file else NAME
    return None if is_file else table_text(_unpivoted(places), keys, {})
