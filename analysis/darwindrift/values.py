"""From Python's values to the library's."""
from __future__ import annotations

import ctypes
import functools
import os
from typing import Any

import numpy as np

from .errors import DriftError, keeping, note
from .library import Array, Error, Setting, library
from .units import note_dropped, radians_in, split_unit

MAX_LIST = 1_000_000  # values of one key


@functools.lru_cache(None)
def _is_angle(key: str) -> bool:
    """Only such a key takes the unit, and its range may leave out either number."""
    return any(not library().drift_read_numbers(Setting(encode(key), text), None, 0,
                                                ctypes.c_size_t(), None)
               for text in (b"0rad", b"1rad"))


def real_array(name: str, value: Any) -> Array:
    """Contiguous doubles. Nothing is dropped on the way: no imaginary part, and no mask."""
    value, unit = split_unit(value)
    if unit and name == "aspect":
        raise DriftError(f"aspect is a ratio, and this is in {unit}; give the bare ratio")
    if unit:
        note_dropped(name, unit)
    if np.ma.is_masked(value):
        raise DriftError(f"{name} has masked values; fill them or leave them out")
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufO" or (array.dtype.kind == "O" and any(
                item is None or isinstance(item, (str, bytes)) for item in array.flat)):
            raise TypeError(f"it is {value!r:.60}")
        return np.require(array, float, ("C", "A"))
    except (TypeError, ValueError, OverflowError) as fault:
        raise DriftError(f"{name} must be real numbers: {fault}") from None


def _has_texts(value: Any) -> bool:
    """Whether it is a list or an array in which some item is a text."""
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    is_list = isinstance(value, (list, tuple)) or (kind in ("U", "O") and np.ndim(value) == 1)
    return is_list and any(isinstance(item, str) for item in value)


def radians(name: str, value: Any) -> Array:
    """A quantity is converted, and so is a list of texts such as "10deg". A bare number is in
    radians."""
    if _has_texts(value):
        return np.concatenate([read_numbers(name, item).ravel() for item in value])
    numbers, unit = split_unit(value)
    angles = real_array(name, numbers)
    if unit:
        return np.asarray(angles * radians_in(name, unit))
    large = angles[np.abs(angles) > 2 * np.pi]
    if large.size and np.isfinite(large[0]):
        note(f"{name} = {large[0]:g} is taken as radians, and is more than a full turn; for "
             f"degrees write '{large[0]:g}deg', or use numpy.radians")
    return angles


def real_number(name: str, value: Any) -> float:
    array = real_array(name, value)
    if array.ndim:
        raise DriftError(f"{name} must be one number, and has the shape {array.shape}")
    return float(array)


def broadcast(**named: Any) -> list[Array]:
    arrays = [real_array(name, value) for name, value in named.items()]
    try:
        return [np.require(array, float, ("C", "A")) for array in np.broadcast_arrays(*arrays)]
    except ValueError:
        raise DriftError(" and ".join(f"{name} of shape {array.shape}" for name, array
                                      in zip(named, arrays)) + " do not broadcast") from None


def encode(text: Any) -> bytes:
    try:
        encoded = os.fsencode(text)
    except (TypeError, UnicodeError):
        raise DriftError(f"{text!r:.60} is no text or path") from None
    if b"\0" in encoded:
        raise DriftError(f"{text!r:.60} holds a null character")
    return encoded


def spell(key: str, value: Any, in_radians: bool = True) -> str:
    """As it would be typed, with every bit. An angle that is a number gets its unit."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if (in_radians or _has_texts(value)) and _is_angle(key):
        return ",".join(f"{angle!r}rad" for angle in radians(key, value).ravel().tolist())
    return ",".join(map(repr, real_array(key, value).ravel().tolist()))


def as_flags(keys: dict[str, str]) -> ctypes.Array[Setting]:
    return (Setting * len(keys))(*(Setting(encode(k), encode(v)) for k, v in keys.items()))


def read_numbers(key: str, value: Any) -> Array:
    """A text is read as the command reads that key: "45deg", "linspace(0, 1, 5)"."""
    if not isinstance(value, str):
        return radians(key, value) if _is_angle(key) else real_array(key, value)
    numbers, count, error = np.empty(0), ctypes.c_size_t(1), Error()
    while len(numbers) < count.value:
        numbers = np.empty(count.value)
        if library().drift_read_numbers(Setting(encode(key), encode(value)), numbers, len(numbers),
                                        count, error):
            with keeping(value):
                raise error.exception()
    return numbers
