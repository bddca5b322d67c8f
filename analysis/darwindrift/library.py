"""libdrift, as <drift/drift.h> declares it. ctypes releases the interpreter's lock in each call."""
from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import shutil
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any, Callable, Iterator, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import DriftError, in_python

Array = NDArray[Any]
SONAME = "libdrift.so.1"
BAD_INPUT, OVERLAP, NO_MEMORY, FAILED, STOPPED = range(1, 6)


class Error(ctypes.Structure):
    _fields_ = [("code", c_int), ("message", ctypes.c_char * 1024)]

    def exception(self, reword: Callable[[str], str] = str) -> Exception:
        kind = {BAD_INPUT: DriftError, OVERLAP: DriftError, NO_MEMORY: MemoryError}
        text = in_python(reword(self.message.decode(errors="replace")))
        return kind.get(self.code, RuntimeError)(text)


class Setting(ctypes.Structure):
    _fields_ = [("key", c_char_p), ("value", c_char_p)]


class TrackArray(ctypes.Structure):
    _fields_ = [("places", c_void_p), ("samples", c_size_t), ("bodies", c_size_t),
                ("coordinates", c_int), ("times", c_void_p), ("radii", c_void_p)]


class HeldInput(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("text", c_char_p), ("tracks", POINTER(TrackArray)),
                ("bodies", c_void_p), ("body_count", c_size_t)]


def _struct(**fields: Any) -> Any:
    return np.dtype(list(fields.items()), align=True)


def _doubles(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), c_double)


AREA = _struct(status=c_int, unread=(c_double, 10))
NODE = _struct(status=c_int, **_doubles("y_inf offset y0 xi xi_error weight"))
SHIFT = _struct(status=c_int, **_doubles("x y error"))
MIXING = _struct(status=c_int, engine=c_int,
                 **_doubles("distance mixing mixing_error fourth_moment fourth_moment_error"))
BODY = _struct(**_doubles("x y radius aspect tilt"), outline=np.uintp)


class Data:
    """An argument that is a contiguous array, or None."""

    @staticmethod
    def from_param(array: Array | None) -> c_void_p:
        return c_void_p(None if array is None else array.ctypes.data)


Watcher = ctypes.CFUNCTYPE(c_int)  # it has no use for its arguments
HANDLE, ERROR, COUNT = c_void_p, POINTER(Error), POINTER(c_size_t)

# Each function's result, and then its arguments.
FUNCTIONS: dict[str, tuple[Any, ...]] = dict(
    version=(c_char_p,),
    solver_settings=(HANDLE, c_char_p, POINTER(Setting), c_size_t, ERROR),
    solver_placed=(HANDLE, Data, c_size_t, POINTER(Setting), c_size_t, ERROR),
    solver_table=(HANDLE, c_char_p, c_char_p, POINTER(Setting), c_size_t, ERROR),
    solver_tracks=(HANDLE, POINTER(TrackArray), POINTER(Setting), c_size_t, ERROR),
    solver_words=(HANDLE, POINTER(c_char_p), c_size_t, ERROR),
    solver_setting=(Setting, HANDLE, c_size_t),
    solver_note=(c_char_p, HANDLE, c_size_t),
    solver_threads=(c_int, HANDLE, c_int, ERROR),
    solver_watch=(None, HANDLE, Watcher, c_void_p),
    solver_watch_interval=(None, HANDLE, c_double),
    solver_count=(c_char_p, HANDLE, COUNT, COUNT),
    solver_numbers=(c_size_t, HANDLE, c_char_p, Data, c_size_t),
    solver_free=(None, HANDLE),
    key_describes_flow=(c_int, c_char_p),
    measure=(HANDLE, HANDLE, c_char_p, POINTER(Setting), c_size_t, ERROR),
    describe=(HANDLE, HANDLE, c_char_p, ERROR),
    keys=(HANDLE, ERROR),
    measurement_name=(c_char_p, c_size_t),
    record_status=(c_int, HANDLE),
    record_name=(c_char_p, HANDLE, c_size_t),
    record_note=(c_char_p, HANDLE, c_size_t),
    record_array=(POINTER(c_double), HANDLE, c_char_p, COUNT),
    record_meaning=(c_char_p, HANDLE, c_char_p),
    record_unit=(c_char_p, HANDLE, c_char_p),
    record_stored_bytes=(c_int, HANDLE, c_char_p),
    record_attributes=(HANDLE, HANDLE),
    record_dimension=(c_char_p, HANDLE, c_char_p),
    record_type=(c_char_p, HANDLE, c_char_p),
    record_text=(c_char_p, HANDLE, c_char_p, c_size_t),
    record_free=(None, HANDLE),
    sweep_new=(HANDLE, c_char_p, POINTER(HeldInput), POINTER(Setting), c_size_t, ERROR),
    sweep_note=(c_char_p, HANDLE, c_size_t),
    sweep_run=(HANDLE, HANDLE, Watcher, c_void_p, ERROR),
    sweep_count=(c_char_p, HANDLE, COUNT, COUNT),
    sweep_free=(None, HANDLE),
    read_numbers=(c_int, Setting, Data, c_size_t, COUNT, ERROR),
    outline_settings=(HANDLE, c_char_p, c_char_p, POINTER(Setting), c_size_t, ERROR),
    outline_elements=(HANDLE, Data, Data, Data, c_size_t, c_int, ERROR),
    outline_contents=(c_size_t, HANDLE, Data, Data, Data, COUNT, POINTER(c_int)),
    outline_note=(c_char_p, HANDLE, c_size_t),
    outline_free=(None, HANDLE),
    bodies=(c_size_t, HANDLE, Data, c_size_t),
    cylinders=(c_void_p, HANDLE, COUNT),
    area=(c_int, HANDLE, Data, ERROR),
    area_polish=(c_int, HANDLE, ERROR),
    area_nodes=(c_void_p, HANDLE, COUNT),
    profile=(c_int, HANDLE, Data, c_size_t, Data, ERROR),
    velocity=(c_int, HANDLE, c_double, c_double, Data, ERROR),
    velocities=(c_int, HANDLE, Data, Data, c_size_t, Data, Data, Data, COUNT, ERROR),
    displacement=(c_int, HANDLE, Data, Data, c_size_t, c_double, Data, ERROR),
    displacements=(c_int, HANDLE, Data, Data, Data, c_size_t, Data, ERROR),
    mixing=(c_int, HANDLE, Data, c_size_t, c_double, Data, ERROR),
    diffusivity=(c_int, HANDLE, c_double, c_double, POINTER(c_double), POINTER(c_int), ERROR),
    distribution=(c_int, HANDLE, c_double, c_double, c_double, Data, c_size_t, Data,
                  POINTER(c_double), POINTER(c_int), ERROR))


class MissingLibrary(ImportError):
    """No libdrift that has all of those functions was found."""


def _candidates() -> Iterator[str]:
    """A wheel has its own. Else it is where `make` or `make install` has put the command."""
    here = Path(__file__).resolve().parent
    places = [here / "libdrift.so"]
    program = shutil.which(os.environ.get("DRIFT", "drift"))
    if program:
        folder = Path(program).resolve().parent
        places += [folder / "libdrift.so", folder / "../lib" / SONAME]
    places += [here / "../../build/libdrift.so", here / "../../../../lib" / SONAME]
    yield from (str(place) for place in places if place.exists())
    yield SONAME


@functools.lru_cache(None)
def library() -> Any:
    faults = []
    for place in _candidates():
        try:
            found = ctypes.CDLL(place)
            for name, (result, *arguments) in FUNCTIONS.items():
                function = getattr(found, "drift_" + name)
                function.restype, function.argtypes = result, arguments
            return found
        except (OSError, AttributeError) as fault:
            faults.append(str(fault))
    raise MissingLibrary("darwindrift cannot load its C library. Install the distribution "
                         "darwin-drift, or set DRIFT to a built drift. " + "; ".join(faults))


def copy_array(address: Any, count: int, kind: Any) -> Array:
    return np.frombuffer(bytearray(ctypes.string_at(address, count * kind.itemsize)), kind)


def texts(function: Any, *handle: Any) -> list[str]:
    """Of a function that gives them from index 0 until NULL."""
    found: list[str] = []
    while (text := function(*handle, len(found))) is not None:
        found.append(text.decode(errors="replace"))
    return found


@contextlib.contextmanager
def made_record(function: Any, *arguments: Any) -> Iterator[int]:
    """The record of a function whose last argument is an error, for the length of the context."""
    error = Error()
    handle = function(*arguments, error)
    if not handle:
        raise error.exception()
    try:
        yield handle
    finally:
        library().drift_record_free(handle)


class Key(NamedTuple):
    """A row of the library's table of keys. In `commands`, "flow" stands for all that compute.
    A `group` is a heading for that key and those after it."""
    name: str
    form: str
    help: str
    default: str
    commands: str
    group: str


@functools.lru_cache(None)
def keys() -> tuple[Key, ...]:
    with made_record(library().drift_keys) as table:
        return tuple(map(Key, *(texts(library().drift_record_text, table, name.encode())
                                for name in Key._fields)))
