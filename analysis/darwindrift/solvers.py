"""The library's solvers behind one flow. A solver serves one thread at a time, so a thread that
finds none idle makes another."""
from __future__ import annotations

import contextlib
import ctypes
import os
import weakref
from dataclasses import dataclass
from typing import Any, Callable, Container, Iterator, Union

import numpy as np

from .bodies import BodyTable
from .errors import DriftError
from .library import Array, Error, library, made_record, texts
from .record import Record, copy_record
from .tables import NAME, TableText, asks_for_space, table_text
from .track_input import TrackPlaces
from .values import as_flags, encode
from .watching import watching

SIGNAL_INTERVAL = 0.05  # seconds between looks for Ctrl-C, each of which takes the lock
AUTO = 0  # as a number of threads
METHOD_KEYS = ("engine", "model", "digits", "tolerance", "threads", "rule", "paper-eta",
               "paper-reach", "paper-step", "length-unit")
# Those whose whole effect the library's list of bodies shows.
BODY_KEYS = ("cylinders", "outline", "columns", "missing", "frame", "radius", "aspect", "tilt",
             "curve", "mirror", "dx", "dy", "rotation", "separation", "angle", "spheres", "pitch",
             "dimensions")
FILE_KEYS = ("cylinders", "spheres", "outline", "tracks")
Held = Union[BodyTable, TableText, TrackPlaces, None]  # bodies in memory


class Solver:
    def __init__(self, keys: dict[str, str], bodies: Held, file: Any = None,
                 words: tuple[str, ...] = ()) -> None:
        flags, error = as_flags(keys), Error()
        self._reword: Callable[[str], str] = str
        if words:
            self.handle = library().drift_solver_words(
                (ctypes.c_char_p * len(words))(*map(encode, words)), len(words), error)
        elif bodies is None:
            self.handle = library().drift_solver_settings(
                None if file is None else encode(file), flags, len(flags), error)
        elif isinstance(bodies, TableText):
            self._reword = bodies.reword
            self.handle = library().drift_solver_table(NAME.encode(), bodies.text.encode(), flags,
                                                       len(flags), error)
        elif isinstance(bodies, TrackPlaces):
            flags = as_flags({key: value for key, value in keys.items() if key != "tracks"})
            self.handle = library().drift_solver_tracks(bodies.made(), flags, len(flags), error)
        else:
            with bodies.made() as rows:
                self.handle = library().drift_solver_placed(rows, len(rows), flags, len(flags),
                                                            error)
        if not self.handle:
            raise error.exception(self._reword)
        # At exit another thread may still be computing with it.
        weakref.finalize(self, library().drift_solver_free, self.handle).atexit = False
        self.stopped_by: list[BaseException] = []
        if "threads" not in self.keys():  # the library's own default is 1
            self.call("solver_threads", AUTO)

    def keys(self) -> dict[str, str]:
        found: dict[str, str] = {}
        while (setting := library().drift_solver_setting(self.handle, len(found))).key:
            found[setting.key.decode()] = os.fsdecode(setting.value)
        return found

    def notes(self) -> list[str]:
        return [self._reword(text) for text in texts(library().drift_solver_note, self.handle)]

    def numbers(self, key: str) -> Array:
        """Those that a key was given, which no note then calls unused."""
        read = library().drift_solver_numbers
        found = np.empty(read(self.handle, encode(key), None, 0))
        read(self.handle, encode(key), found, len(found))
        return found

    def units(self, measurement: str) -> dict[str, str]:
        """Of those of its columns that have a known one."""
        c = library()
        with made_record(c.drift_describe, self.handle, encode(measurement)) as record:
            return {name: unit.decode(errors="replace")
                    for name in texts(c.drift_record_name, record)
                    if (unit := c.drift_record_unit(record, name.encode()))}

    def check(self, failed: Any, error: Error) -> None:
        if self.stopped_by:
            raise self.stopped_by.pop()
        if failed:
            raise error.exception()

    def call(self, name: str, *arguments: Any) -> None:
        """A function that takes the solver first and an error last, and returns a code."""
        error = Error()
        self.check(getattr(library(), "drift_" + name)(self.handle, *arguments, error), error)

    def measure(self, name: str, keys: dict[str, str]) -> Record:
        flags, error = as_flags(keys), Error()
        handle = library().drift_measure(self.handle, encode(name), flags, len(flags), error)
        try:
            self.check(not handle, error)
            return copy_record(handle)
        finally:
            library().drift_record_free(handle)


def _stamps_of(keys: dict[str, str]) -> tuple[tuple[int, int], ...]:
    """The size and the time of change of each file that the keys name."""
    def stamp(path: str) -> tuple[int, int]:
        try:
            about = os.stat(path)
        except OSError:
            return -1, -1
        return about.st_size, about.st_mtime_ns

    return tuple(stamp(keys[key]) for key in FILE_KEYS if key in keys)


@dataclass(frozen=True)
class Recipe:
    """All that makes a flow again: keys and perhaps bodies, or else a command's words."""
    keys: dict[str, str]
    bodies: Held
    words: tuple[str, ...] = ()
    stamps: tuple[tuple[int, int], ...] = ()  # of the files that it must read again
    origin: Recipe | None = None  # as the user gave it, with its files and its keys of placing

    @classmethod
    def of(cls, solver: Solver, bodies: Held, found: Container[str] = ()) -> Recipe:
        """Bodies take the place of their files, if they are the whole of the flow. Tracks do not,
        since they may be too large to copy. `found` are keys that, if the solver has them, came
        from a file's header and not from the user."""
        keys = solver.keys()
        own = dict(keys)
        if bodies is None:
            own.update({key: os.path.abspath(own[key]) for key in FILE_KEYS if key in own})
        elif "tracks" not in own:
            own = {key: value for key, value in own.items() if key not in ("cylinders", "spheres")}
        stamps = _stamps_of(own) if bodies is None else ()
        given = cls({key: own[key] for key in own if key not in found}, bodies, stamps=stamps)
        method = {key: keys[key] for key in METHOD_KEYS if key in keys}
        if keys.keys() <= {*METHOD_KEYS, *BODY_KEYS}:
            if "spheres" in keys:
                method["dimensions"] = "3"
                return cls(method, table_text(solver.measure("bodies", {}), method, {}),
                           origin=given)
            if (keys.keys() & {"cylinders", "outline"}
                    and library().drift_bodies(solver.handle, None, 0)):
                return cls(method, BodyTable.of_solver(solver.handle), origin=given)
        return cls(own, bodies, stamps=stamps, origin=given)

    @property
    def dimensions(self) -> int:
        return 3 if asks_for_space(self.keys) else 2

    def _check_files(self, who: str) -> None:
        paths = [self.keys[key] for key in FILE_KEYS if key in self.keys]
        for path, then, now in zip(paths, self.stamps, _stamps_of(self.keys)):
            if then != now:
                raise DriftError(f"{path} has changed since this flow read it, and {who} must read "
                                 "it again")

    def as_given(self) -> Recipe:
        """For a sweep, whose lists take the place of the flow's own keys."""
        given = self.origin or self
        given._check_files("a sweep of the flow")
        if isinstance(self.bodies, BodyTable) and self.bodies.outlines:  # a table may name others
            again = given.make()
            if not BodyTable.of_solver(again.handle).has_same_outlines(self.bodies):
                raise DriftError("an outline's file has changed since this flow read it, and a "
                                 "sweep of the flow must read it again")
        return given

    def make(self) -> Solver:
        self._check_files("a copy of the flow, or a second thread,")
        return Solver(self.keys, self.bodies, words=self.words)


class Pool:
    def __init__(self, recipe: Recipe, first: Solver | None = None) -> None:
        self.recipe = recipe
        self._idle = [first] if first else []

    def __reduce__(self) -> tuple[Any, ...]:
        return Pool, (self.recipe,)

    @contextlib.contextmanager
    def borrow(self) -> Iterator[Solver]:
        try:
            solver = self._idle.pop()
        except IndexError:
            solver = self.recipe.make()
        c = library()
        try:
            with watching(c.drift_solver_count, solver.handle, solver.stopped_by) as watcher:
                c.drift_solver_watch(solver.handle, watcher, None)
                c.drift_solver_watch_interval(solver.handle, SIGNAL_INTERVAL)
                yield solver
        finally:
            solver.stopped_by.clear()
            self._idle.append(solver)
