"""A sweep in memory, on this process's threads."""
from __future__ import annotations

import cmath
import contextlib
import ctypes
import os
import weakref
from typing import Any, Callable, Iterator

import numpy as np

from .bodies import Body, BodyTable
from .contents import NODE, Contents, Variable
from .errors import DriftError, InexactWarning, keeping, note, warn
from .flow import Flow
from .library import Array, Error, HeldInput, library, texts
from .record import NOTE
from .results import Status
from .solvers import Held
from .tables import NAME, TableText, asks_for_space, is_table, plain_table, table_text
from .track_input import TrackPlaces, take_tracks
from .units import expecting, first_unit, label
from .values import as_flags, encode, read_numbers, spell
from .watching import watching

TABLE_KEYS = ("cylinders", "spheres", "tracks")
CARTESIAN, POLAR = {"dx", "dy"}, {"separation", "angle"}


def _is_path(value: Any) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def _take_table(keys: dict[str, Any]) -> Held:
    """Takes out of the keys any bodies or tracks that are no file's name."""
    names = [name for name in TABLE_KEYS if name in keys and not _is_path(keys[name])]
    if not names:
        return None
    if sum(name in keys for name in TABLE_KEYS) > 1:
        raise DriftError("give only one of cylinders, spheres and tracks")
    name, rows = names[0], keys.pop(names[0])
    if name == "tracks":
        return take_tracks(rows, keys.pop("times", None), None, keys)
    keys.setdefault("dimensions", 3 if name == "spheres" else 2)
    if asks_for_space(keys) != (name == "spheres"):
        raise DriftError("cylinders are in the plane, and spheres in space; leave out --dimensions")
    if isinstance(rows, (list, tuple)) and any(isinstance(row, Body) for row in rows):
        return BodyTable.of_bodies(rows)
    if not is_table(rows, keys):
        rows = plain_table(rows, name == "spheres")
    return table_text(rows, keys, {})


def _with_hyphens(keys: dict[str, Any]) -> dict[str, Any]:
    return {key.lower().replace("_", "-"): value for key, value in keys.items()
            if value is not None}


def _spelled(given: dict[str, Any]) -> dict[str, str]:
    for key, value in given.items():
        if getattr(value, "size", 1) == 0 or (isinstance(value, (list, tuple)) and not value):
            raise DriftError(f"--{key} has no values")
        if getattr(value, "ndim", 1) > 1 or (isinstance(value, (list, tuple)) and any(
                isinstance(item, (list, tuple, np.ndarray)) and np.ndim(item) for item in value)):
            raise DriftError(f"--{key} has more than one dimension; give each axis its own list of "
                             "values, and the sweep makes the grid")
    return {key: spell(key, value) for key, value in given.items()}


def _pair_in_terms_of(own: dict[str, str], wanted: dict[str, Any]) -> dict[str, str]:
    """A flow's keys, with its pair placed in the way that the keywords use."""
    others = {key: value for key, value in own.items() if key not in CARTESIAN | POLAR}
    if own.keys() >= CARTESIAN and wanted.keys() & POLAR and not own.keys() & set(TABLE_KEYS):
        separation, angle = cmath.polar(complex(float(own["dx"]), float(own["dy"])))
        return {**others, "separation": repr(separation), "angle": f"{angle!r}rad"}
    if own.keys() >= POLAR and wanted.keys() & CARTESIAN:
        place = cmath.rect(float(own["separation"]), read_numbers("angle", own["angle"]).item())
        return {**others, "dx": repr(place.real), "dy": repr(place.imag)}
    return own


def _gather(flow: Any, given: dict[str, Any]) -> tuple[Any, Held, dict[str, str]]:
    """A settings file, bodies in memory and flags, from the caller's words."""
    keys = _with_hyphens(given)
    if "output" in keys:
        raise DriftError("run_sweep keeps its sweep in memory, so it takes no `output`; "
                         "save_sweep(data, path) writes the result to a file")
    if "density" in keys:
        raise DriftError("a sweep takes no `density`; in d dimensions the diffusivity is density * "
                         "passage_mixing / (2 d), times the bodies' speed")
    if flow is None or _is_path(flow):
        tables = [keys[name] for name in TABLE_KEYS if name in keys]
        if flow is None and not any(map(_is_path, tables)):  # a file has its own unit
            lengths = ("radius",) if tables else ("radius", "separation", "dx", "dy")
            label(keys, "length_unit", first_unit(*map(keys.get, lengths)))
        bodies = _take_table(keys)
        keys = _with_hyphens(keys)
        with expecting(keys.get("length-unit"), keys.get("time-unit")):
            return flow, bodies, _spelled(keys)
    if not isinstance(flow, Flow):
        raise DriftError(f"run_sweep starts from a Flow or a settings file, and not a "
                         f"{type(flow).__name__}; bodies go by name, as in cylinders=rows")
    if keys.keys() & set(TABLE_KEYS):
        raise DriftError("the flow has its bodies already; give a flow, or else "
                         + min(keys.keys() & set(TABLE_KEYS)))
    origin = flow._pool.recipe.as_given()
    if ((origin.bodies or origin.keys.keys() & set(TABLE_KEYS)) and "dimensions" in keys
            and asks_for_space(keys) != (flow.dimensions == 3)):
        raise DriftError(f"the flow's bodies have {flow.dimensions} dimensions; leave out "
                         "--dimensions")
    kept = origin.keys if origin.bodies else _pair_in_terms_of(origin.keys, keys)
    with expecting(flow.length_unit, flow.time_unit):
        return None, origin.bodies, {**kept, **_spelled(keys)}


@contextlib.contextmanager
def _held(bodies: Held) -> Iterator[HeldInput | None]:
    """As the library takes them, for the length of the context."""
    if isinstance(bodies, TableText):
        yield HeldInput(NAME.encode(), text=bodies.text.encode())
    elif isinstance(bodies, TrackPlaces):
        yield HeldInput(b"the array", tracks=ctypes.pointer(bodies.made()))
    elif isinstance(bodies, BodyTable):
        with bodies.made() as rows:
            yield HeldInput(b"the bodies", bodies=rows.ctypes.data, body_count=len(rows))
    else:
        yield None


@contextlib.contextmanager
def _planned(file: Any, bodies: Held, keys: dict[str, str]) -> Iterator[int]:
    """The library's sweep. What it has understood of its input is said before the long wait."""
    if isinstance(bodies, TrackPlaces):
        keys.pop("tracks", None)
    flags, error = as_flags(keys), Error()
    reword: Callable[[str], str] = str
    if isinstance(bodies, TableText):
        reword = bodies.reword
    with _held(bodies) as held:
        handle = library().drift_sweep_new(None if file is None else encode(file), held, flags,
                                           len(flags), error)
    if not handle:
        raise error.exception(reword)
    try:
        for text in texts(library().drift_sweep_note, handle):
            note(reword(text.removeprefix(NOTE)))
        yield handle
    finally:
        library().drift_sweep_free(handle)


class _Arrays:
    """A record of the library's, which lives as long as any array that shares its memory."""

    def __init__(self, handle: int) -> None:
        self.handle = handle
        weakref.finalize(self, library().drift_record_free, handle).atexit = False

    def _numbers(self, record: int, name: bytes, shared: bool = False) -> Array:
        """With the type that they have in a file."""
        c, count = library(), ctypes.c_size_t()
        address = ctypes.cast(c.drift_record_array(record, name, count), ctypes.c_void_p).value
        memory: Any = (ctypes.c_double * count.value).from_address(address or 0)
        memory.owner = self
        kind = "f" if c.drift_record_type(record, name) == b"real" else "i"
        return np.frombuffer(memory).astype(f"{kind}{c.drift_record_stored_bytes(record, name)}",
                                            copy=not shared)

    def attributes(self) -> dict[str, Any]:
        c, found = library(), dict[str, Any]()
        record = c.drift_record_attributes(self.handle)
        for name in texts(c.drift_record_name, record):
            if c.drift_record_type(record, name.encode()) == b"word":
                found[name] = c.drift_record_text(record, name.encode(), 0).decode(errors="replace")
            else:
                is_array = c.drift_record_dimension(record, name.encode())
                found[name] = self._numbers(record, name.encode())[... if is_array else 0]
        return found

    def variables(self) -> dict[str, Variable]:
        """Profiles are most of a sweep, and are not copied."""
        c = library()
        dimensions = {
            name: tuple(c.drift_record_dimension(self.handle, name.encode()).decode().split())
            for name in texts(c.drift_record_name, self.handle)}
        flat = {name: self._numbers(self.handle, name.encode(), NODE in own[1:])
                for name, own in dimensions.items()}
        labels = dict(long_name=c.drift_record_meaning, units=c.drift_record_unit)
        return {name: Variable(own, flat[name].reshape([len(flat[each]) for each in own]),
                               {key: text.decode(errors="replace") for key, read in labels.items()
                                if (text := read(self.handle, name.encode()))})
                for name, own in dimensions.items()}


def _tell(status: Array, notes: list[str]) -> None:
    for text in notes:
        note(text)
    inexact, failed = (np.count_nonzero(status == each) for each in (Status.INEXACT, Status.FAILED))
    if inexact or failed:
        warn(f"of {status.size} cells, {inexact} are inexact and {failed} have failed; the "
             f"variable `status` is {Status.INEXACT:d} and {Status.FAILED:d} there", InexactWarning)


def compute(flow: Any, given: dict[str, Any]) -> Contents:
    file, bodies, keys = _gather(flow, given)
    caught: list[BaseException] = []
    with keeping(file, *keys.values()), _planned(file, bodies, keys) as sweep:
        with watching(library().drift_sweep_count, sweep, caught) as watcher:
            error = Error()
            handle = library().drift_sweep_run(sweep, watcher, None, error)
            arrays = _Arrays(handle)
            if caught or not handle:
                raise caught.pop() if caught else error.exception()
        found = Contents("this sweep", arrays.attributes(), arrays.variables())
        _tell(found.status, texts(library().drift_record_note, handle))
    return found
