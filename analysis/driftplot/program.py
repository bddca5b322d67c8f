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

from darwindrift import DriftNote, Flow
from darwindrift.library import MissingLibrary
from darwindrift.values import read_numbers

from .commands import COMMANDS, OWN_KEYS
from .sweep import Array, DriftError

LONGEST_LIST = 2000  # values in one flag, well within what a system allows
DRAWING_TOLERANCE = 1e-6
PROGRESS = re.compile(r"(s so far|left|time left unknown)$")


def find_program() -> str:
    name = os.environ.get("DRIFT", "drift")
    found = shutil.which(name)
    if not found:
        raise DriftError(f"cannot find the program {name}; put it on PATH, or "
                         "set DRIFT")
    return found


def spell(value: Any) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fspath(value)
    return ",".join(repr(float(v)) for v in np.ravel(value))


def read_rows(lines: list[str]) -> Array:
    """A column that does not hold one number is NaN."""
    try:
        return np.loadtxt(lines[1:], [(name, float) for name in lines[0].split(",")],
                          delimiter=",", ndmin=1)
    except ValueError:
        return np.atleast_1d(np.genfromtxt(lines, delimiter=",", names=True))


def _split(words: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """The files among them, and the flags."""
    files, flags = [], {}
    rest = [os.fspath(word) for word in words]
    while rest:
        word = rest.pop(0)
        if not word.startswith("--"):
            files.append(word)
            continue
        key, equals, value = word[2:].partition("=")
        key = key.lower().replace("_", "-")
        if key in flags:
            raise DriftError(f"--{key} is repeated")
        if not equals and (not rest or rest[0].startswith("--")):
            raise DriftError(f"--{key} needs a value")
        flags[key] = value if equals else rest.pop(0)
    return files, flags


class Arrangement:
    """The program's own words for some bodies: a settings file, flags, or keys.

    Arrangement(separation=3, angle="45deg").run("profile", y_inf=[0.5, 1])["xi"]
    """

    def __init__(self, words: Sequence[str] = (), **keys: Any) -> None:
        self.words = [*words, *self._flags(keys)]
        self._flows: dict[str, Flow] = {}

    @staticmethod
    def _flags(keys: dict[str, Any]) -> list[str]:
        return [f"--{key.replace('_', '-')}={spell(value)}"
                for key, value in keys.items()]

    def run(self, command: str, **keys: Any) -> Array:
        """A command's rows, as an array with a field for each column. darwindrift computes them.
        The program is run only for what that cannot do, such as reading a sweep file."""
        files, flags = _split(self.words)
        keys = {key.replace("_", "-"): value for key, value in keys.items()}
        asked = {**flags, **keys}
        own = {key: asked.pop(key) for key in sorted(OWN_KEYS) if key in asked}
        compute, sets = COMMANDS.get(command, (None, ()))
        # A settings file may hold the heights of a profile.
        known = (" ".join(own) in sets and len(files) < 2 and not set(flags) & set(keys)
                 and not (files and command == "profile" and not own))
        try:
            if compute and known:
                return compute(self._flow(files, asked), {
                    key: np.ravel(read_numbers(key, value)) for key, value in own.items()})
        except MissingLibrary:
            pass
        return self._run_program(command, keys)

    def _flow(self, files: list[str], keys: dict[str, Any]) -> Flow:
        keys = {key: spell(value) for key, value in keys.items()}
        name = repr((files, keys))
        if name not in self._flows:
            with warnings.catch_warnings(record=True) as notes:
                warnings.simplefilter("always")
                self._flows[name] = Flow.from_settings(files[0], **keys) if files else Flow(**keys)
            for note in notes:
                warnings.warn(f"note: {note.message}", DriftNote)
        return self._flows[name]

    def _run_program(self, command: str, keys: dict[str, Any]) -> Array:
        done = subprocess.run(
            [find_program(), command, *self.words, *self._flags(keys),
             "--format=csv"], capture_output=True, text=True, errors="replace")
        said = [line.removeprefix("drift: ") for line in done.stderr.splitlines()
                if not PROGRESS.search(line)]
        if done.returncode not in (0, 3):
            raise DriftError(said[-1] if said else f"drift ended with code {done.returncode}")
        for line in said:
            if done.returncode or line.startswith("note: "):
                warnings.warn(line)
        return read_rows(done.stdout.splitlines())

    def for_drawing(self) -> Arrangement:
        """The same, to no more digits than a picture shows, unless a flag asks for them."""
        asked = any(word.lower().startswith("--tolerance") for word in self.words)
        return self if asked else Arrangement(self.words, tolerance=DRAWING_TOLERANCE)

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
        paths: list[Array] = []
        for first in range(0, len(starts), LONGEST_LIST):
            rows = self.run("trace", **{key: starts[first:first + LONGEST_LIST]},
                            **keys)
            if "times" in keys:
                paths += np.split(rows, len(rows) // len(keys["times"]))
            else:
                new = ((rows[key][1:] != rows[key][:-1])
                       | (np.diff(rows["t"]) < 0))
                paths += np.split(rows, np.flatnonzero(new) + 1)
        return paths
