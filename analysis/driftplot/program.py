"""Asking about one arrangement, in the program's own words."""
from __future__ import annotations

import dataclasses
import functools
import os
import re
import shutil
import subprocess
from typing import TYPE_CHECKING, Any, Sequence, Union

import numpy as np

from darwindrift import DriftNote, Flow, InexactWarning, Record, plane
from darwindrift.contents import is_dataset
from darwindrift.errors import keeping, warn
from darwindrift.library import BODY, MissingLibrary, library, texts
from darwindrift.record import NOTE
from darwindrift.solvers import BODY_KEYS, METHOD_KEYS, Pool, Recipe, Solver
from darwindrift.tables import asks_for_space
from darwindrift.values import encode, spell

from .cells import Cell, cell_label, first_cell, only_cell
from .spheroids import Spheroids
from .stored import Words, cell_words, is_steady
from .sweep import Array, DriftError, PathLike, Profile, Status, Sweep, as_sweep

if TYPE_CHECKING:
    import xarray

DRAWING_TOLERANCE = 1e-6
PICTURE_TOLERANCE = 1e-3  # paths are far better than this, since their steps have a limit
DRAWING_TOLERANCE_IN_SPACE = 1e-4
MANY_BODIES = 30  # more are drawn as one collection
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


def has_library() -> bool:
    return _is_measurement("velocity")


def can_compute() -> bool:
    """A sweep file may be drawn on a machine that has neither the library nor the program."""
    return has_library() or bool(shutil.which(os.environ.get("DRIFT", "drift")))


def _spelled(keys: dict[str, Any]) -> dict[str, str]:
    return {key.replace("_", "-"): spell(key, value, in_radians=False)
            for key, value in keys.items()}


def _flags(keys: dict[str, Any]) -> list[str]:
    return [f"--{key}={text}" for key, text in _spelled(keys).items()]


def _repeat(said: Sequence[str], done: bool) -> None:
    for line in said:
        if line.startswith(NOTE) or not done:
            warn(line, DriftNote if line.startswith(NOTE) else InexactWarning)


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

    caption = ""  # the values of a sweep's keys, if it is the flow of a cell

    def __init__(self, words: Sequence[str] = (), **keys: Any) -> None:
        self.words = [*words, *_flags(keys)]
        self._stored = words if isinstance(words, Words) else None  # keeps the files that they name
        self._pools: dict[tuple[str, ...], Pool] = {}
        self._said: set[str] = set()  # the notes on its files, each of which is given once
        self._recipe: Recipe | None = None  # of a Flow, which then stands for the words
        self._drawings: dict[float, Arrangement] = {}  # by their tolerance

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
        with self._pool(of_flow).borrow() as solver:
            record = solver.measure(command, _spelled(keys))
        _repeat(record.notes, record.status == "done")
        return _record_rows(record)

    def _pool(self, keys: dict[str, Any]) -> Pool:
        words = (*self.words, *_flags(keys))
        if words not in self._pools and self._recipe:
            self._pools[words] = Pool(Recipe({**self._recipe.keys, **_spelled(keys)},
                                             self._recipe.bodies))
        elif words not in self._pools:
            with keeping(*self.words):
                solver = Solver({}, None, words=words)
                self._pools[words] = Pool(Recipe({}, None, words), solver)
                if self._stored is None:  # else the files are not the user's
                    _repeat([NOTE + text for text in solver.notes() if text not in self._said],
                            True)
            self._said.update(solver.notes())
        return self._pools[words]

    @functools.cached_property
    def settings(self) -> dict[str, str]:
        """The keys of the flow, as the library has understood them. There are none without it."""
        if not has_library():
            return {}
        with self._pool({}).borrow() as solver:
            return solver.keys()

    @property
    def dimensions(self) -> int:
        return 3 if asks_for_space(self.settings) else 2

    @property
    def has_tracks(self) -> bool:
        return "tracks" in self.settings

    def file_numbers(self, key: str) -> Array:
        """What the settings file gives a key that does not describe the flow, such as `start`. It
        is empty if there is none. No note then says that the key is unused."""
        with self._pool({}).borrow() as solver:
            return solver.numbers(key)

    @property
    def length_unit(self) -> str:
        """Empty if it is not known."""
        return self.settings.get("length-unit", "")

    @property
    def time_unit(self) -> str:
        return self.settings.get("time-unit", "")

    def _run_program(self, command: str, keys: dict[str, Any]) -> Array:
        if self._recipe:
            raise DriftError(f"{command} needs the program's words, and not a Flow")
        done = subprocess.run([find_program(), command, *self.words, *_flags(keys), "--format=csv"],
                              capture_output=True, text=True, errors="replace")
        said = [line.removeprefix("drift: ") for line in done.stderr.splitlines()
                if not PROGRESS.search(line)]
        if done.returncode not in (0, 3):
            raise DriftError(said[-1] if said else f"drift ended with code {done.returncode}")
        _repeat(said, not done.returncode)
        return read_rows(done.stdout.splitlines())

    def for_drawing(self, tolerance_in_space: float = DRAWING_TOLERANCE_IN_SPACE) -> Arrangement:
        """The same, to enough digits for any drawing, unless a flag gives the tolerance."""
        return self._with_tolerance(DRAWING_TOLERANCE, tolerance_in_space)

    def for_picture(self, tolerance_in_space: float = DRAWING_TOLERANCE_IN_SPACE) -> Arrangement:
        """As for_drawing, to no more digits than this package's own pictures show."""
        return self._with_tolerance(PICTURE_TOLERANCE, tolerance_in_space)

    def _with_tolerance(self, in_plane: float, tolerance_in_space: float) -> Arrangement:
        if self._recipe and "tolerance" in self._recipe.keys:
            return self
        in_space = self.dimensions == 3
        tolerance = tolerance_in_space if in_space else in_plane
        if tolerance in self._drawings:
            return self._drawings[tolerance]
        drawing = Arrangement(self.words, tolerance=tolerance)
        drawing._said, drawing._stored, drawing.caption = self._said, self._stored, self.caption
        if self._recipe:
            drawing._recipe = dataclasses.replace(
                self._recipe, keys=dict(self._recipe.keys, tolerance=repr(tolerance)))
        try:
            drawing.spheroids() if in_space else drawing.boxes
        except DriftError:  # the flag is repeated; any other fault is found again in this one
            return self
        self._drawings[tolerance] = drawing
        return drawing

    def refuse_space(self, picture: str, instead: str) -> None:
        if self.dimensions == 3:
            raise DriftError(f"{picture} draws flows in the plane; in space use {instead}")

    def refuse_tracks(self, picture: str) -> None:
        if self.has_tracks:
            raise DriftError(f"{picture} is for bodies that all move towards +x; the pictures of "
                             "tracks are tracks, displacement, stripes, animation and mixing")

    def check_keys(self, steady: dict[str, Any], tracks: dict[str, Any]) -> None:
        """Those of a picture that are for only one kind of motion. They are None if not given."""
        for name, value in (steady if self.has_tracks else tracks).items():
            if value is not None:
                raise DriftError(
                    f"--{name} is for bodies that all move towards +x; tracks take --start and "
                    "--duration" if self.has_tracks else
                    f"--{name} is for --tracks, and these bodies all move towards +x")

    def profile(self, heights: Array) -> Profile:
        """Of a flow in the plane. Only the library gives the status of each drift."""
        if has_library():
            return plane.profile(self._pool({}), heights)
        rows = self.run("profile", y_inf=heights)
        return Profile(rows["y_inf"], rows["y0"], rows["xi"], np.nan * heights, rows["offset"])

    def spheroids(self) -> Spheroids:
        """The bodies of a flow in space."""
        return Spheroids(self.run("bodies"))

    def cylinders(self) -> Array:
        """Each body's dividing height, and its circle or a circle round it."""
        return self.run("cylinders")

    @functools.cached_property
    def many_circles(self) -> Array | None:
        """Rows of x, y, radius, if the bodies are a school of circles. Their walls would be
        millions of points, which few pictures need."""
        if not self.settings.keys() <= {*METHOD_KEYS, *BODY_KEYS} or not has_library():
            return None
        with self._pool({}).borrow() as solver:
            bodies = np.zeros(library().drift_bodies(solver.handle, None, 0), BODY)
            library().drift_bodies(solver.handle, bodies, len(bodies))
        if len(bodies) <= MANY_BODIES or np.any(bodies["outline"]) or np.any(bodies["aspect"] != 1):
            return None
        return np.c_[bodies["x"], bodies["y"], bodies["radius"]]

    @functools.cached_property
    def boxes(self) -> Array:
        """The ranges of x and y of each body, and of any trapped fluid: [body, axis, end]."""
        if self.many_circles is not None:
            return self.many_circles[:, :2, None] + self.many_circles[:, 2:, None] * [-1, 1]
        return np.array([[(k.min(), k.max()) for k in (edge.real, edge.imag)]
                         for edge in self.walls() + self.trapped_edge()])

    @functools.cached_property
    def _walls(self) -> dict[int, Array]:
        rows = self.run("walls")
        firsts = np.flatnonzero(np.diff(rows["body"], prepend=-1))
        return dict(zip(rows["body"][firsts].astype(int).tolist(),
                        np.split(rows["x"] + 1j * rows["y"], firsts[1:])))

    def walls(self) -> list[Array]:
        """Points x + i y round each body."""
        return [points for body, points in self._walls.items() if body]

    def trapped_edge(self) -> list[Array]:
        """Points round the fluid that travels with the bodies, if there is any."""
        if self.many_circles is not None:
            return []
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


SweepLike = Union[Sweep, "xarray.Dataset", PathLike]
Bodies = Union[Arrangement, Flow, SweepLike]


def is_sweep(thing: Any) -> bool:
    """Or a Dataset or a path, which as_sweep makes one of."""
    return isinstance(thing, (Sweep, str, os.PathLike)) or is_dataset(thing)


def cell_arrangement(sweep: Sweep, cell: Cell) -> Arrangement:
    arrangement = Arrangement(cell_words(sweep, *cell))
    if sweep.status[cell] == Status.OVERLAP:
        raise DriftError(f"the bodies overlap at {cell_label(sweep, *cell, {})}")
    arrangement.caption = cell_label(sweep, *cell)
    return arrangement


def as_arrangement(bodies: Bodies, any_cell: bool = False) -> Arrangement:
    """A sweep of one cell stands for that cell's flow. With `any_cell`, one of many stands for its
    first cell in which the bodies do not overlap."""
    given: Any = bodies
    if isinstance(given, Arrangement):
        return given
    if isinstance(given, Flow):
        arrangement = Arrangement()
        arrangement._recipe, arrangement._pools[()] = given._pool.recipe, given._pool
        return arrangement
    if not is_sweep(given):
        raise DriftError("this picture takes a Flow, or the whole Dataset of one cell of a sweep, "
                         f"and not this {type(given).__name__}")
    sweep = as_sweep(given)
    choose = only_cell if is_steady(sweep) and not any_cell else first_cell
    return cell_arrangement(sweep, choose(sweep))


class Section(Arrangement):
    """A flow in space, whose walls are those on a plane of constant z."""

    def __init__(self, whole: Arrangement, z: float) -> None:
        vars(self).update(vars(whole))
        bodies = whole.spheroids()
        vars(self).pop("boxes", None)
        vars(self).update(_walls=dict(enumerate(bodies.sections(z), 1)), many_circles=None)
        if not self._walls:
            raise DriftError(f"the plane z = {z:g} cuts no body; give another --z, such as "
                             f"{bodies.centres[0, 2]:g}")
