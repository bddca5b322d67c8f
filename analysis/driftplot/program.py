"""Asking about one arrangement, in the program's own words."""
from __future__ import annotations

import functools
import os
import re
import shutil
import subprocess
import warnings
from typing import Any, Sequence

import numpy as np

from darwindrift import DriftNote, InexactWarning, Record
from darwindrift.library import MissingLibrary, library, texts
from darwindrift.record import NOTE
from darwindrift.solvers import Pool, Recipe, Solver
from darwindrift.values import encode, spell

from .sweep import Array, DriftError

DRAWING_TOLERANCE = 1e-6
PROGRESS = re.compile(r"(s so far|left|time left unknown)$")


def find_program() -> str:
    name = os.environ.get("DRIFT", "drift")
    found = shutil.which(name)
    if not found:
        raise DriftError(f"cannot find the program {name}; put it on PATH, or "
                         "set DRIFT")
    return found


def _is_measurement(command: str) -> bool:
    try:
        return command in texts(library().drift_measurement_name)
    except MissingLibrary:  # the program may have been copied alone
        return False


def _spelled(keys: dict[str, Any]) -> dict[str, str]:
    return {key.replace("_", "-"): spell(key, value, in_radians=False)
            for key, value in keys.items()}


def _flags(keys: dict[str, Any]) -> list[str]:
    return [f"--{key}={text}" for key, text in _spelled(keys).items()]


def _repeat(said: Sequence[str], done: bool) -> None:
    for line in said:
        if line.startswith(NOTE) or not done:
            warnings.warn(line, DriftNote if line.startswith(NOTE) else InexactWarning)


def _record_rows(record: Record) -> Array:
    columns = {name: np.ravel(value) for name, value in record.items()}
    rows = np.full(min(map(len, columns.values())), np.nan, [(name, float) for name in columns])
    for name, values in columns.items():
        if values.dtype.kind != "U" and len(values) == len(rows):
            rows[name] = values
    return rows


def read_rows(lines: list[str]) -> Array:
    """What a command has printed as CSV. A column that does not hold one number is NaN."""
    # A quoted text may hold commas and line ends, and NumPy takes # for a comment.
    lines = re.sub('"[^"]*"|#', "text", "\n".join(lines)).splitlines()
    return np.atleast_1d(np.genfromtxt(lines, delimiter=",", names=True))


class Arrangement:
    """The program's own words for some bodies: a settings file, flags, or keys.

    Arrangement(separation=3, angle="45deg").run("profile", y_inf=[0.5, 1])["xi"]
    """

    def __init__(self, words: Sequence[str] = (), **keys: Any) -> None:
        self.words = [*words, *_flags(keys)]
        self._pools: dict[tuple[str, ...], Pool] = {}

    def run(self, command: str, **keys: Any) -> Array:
        """A command's rows, as an array with a float field for each column. A column that does
        not hold one number is NaN. The library computes them, and the program is started only for
        a command that is no measurement, such as export."""
        if not _is_measurement(command):
            return self._run_program(command, keys)
        empty = [key for key, value in keys.items() if not np.size(value)]
        if empty:  # a command wants a value, so one is lent to find the columns
            return self.run(command, **{**keys, **dict.fromkeys(empty, 1)})[:0]
        of_flow = {key: keys.pop(key) for key in list(keys)
                   if library().drift_key_describes_flow(encode(key))}
        with self._pool((*self.words, *_flags(of_flow))).borrow() as solver:
            record = solver.measure(command, _spelled(keys))
        _repeat(record.notes, record.status == "done")
        return _record_rows(record)

    def _pool(self, words: tuple[str, ...]) -> Pool:
        if words not in self._pools:
            solver = Solver({}, None, words=words)
            self._pools[words] = Pool(Recipe({}, None, words), solver)
            _repeat([NOTE + text for text in solver.notes()], True)
        return self._pools[words]

    def _run_program(self, command: str, keys: dict[str, Any]) -> Array:
        done = subprocess.run([find_program(), command, *self.words, *_flags(keys), "--format=csv"],
                              capture_output=True, text=True, errors="replace")
        said = [line.removeprefix("drift: ") for line in done.stderr.splitlines()
                if not PROGRESS.search(line)]
        if done.returncode not in (0, 3):
            raise DriftError(said[-1] if said else f"drift ended with code {done.returncode}")
        _repeat(said, not done.returncode)
        return read_rows(done.stdout.splitlines())

    def for_drawing(self) -> Arrangement:
        """The same, to no more digits than a picture shows, unless a flag asks for them."""
        drawing = Arrangement(self.words, tolerance=DRAWING_TOLERANCE)
        try:
            drawing.walls()
        except DriftError:  # the flag is repeated; any other fault is found again in this one
            return self
        return drawing

    def cylinders(self) -> Array:
        """Each body's dividing height, and its circle or a circle round it."""
        return self.run("cylinders")

    @functools.cached_property
    def _walls(self) -> dict[int, Array]:
        rows = self.run("walls")
        return {int(body): (rows["x"] + 1j * rows["y"])[rows["body"] == body]
                for body in np.unique(rows["body"])}

    def walls(self) -> list[Array]:
        """Points x + i y round each body."""
        return [points for body, points in self._walls.items() if body]

    def trapped_edge(self) -> list[Array]:
        """Points round the fluid that travels with the bodies, if there is any."""
        return [points for body, points in self._walls.items() if not body]

    def paths(self, key: str, starts: Array, **keys: Any) -> list[Array]:
        """A trace for each of the starts, which are values of y0 or y_inf."""
        if not len(starts):
            return []
        rows = self.run("trace", **{key: starts}, **keys)
        if "times" in keys:
            return np.split(rows, len(starts))
        new = (rows[key][1:] != rows[key][:-1]) | (np.diff(rows["t"]) < 0)
        return np.split(rows, np.flatnonzero(new) + 1)
