"""A flow, and what can be measured in it."""
from __future__ import annotations

import contextlib
import ctypes
import dataclasses
import os
import re
from typing import Any, Iterable, Iterator, overload

import numpy as np
from numpy.typing import ArrayLike

from . import points as at_points, space, tracks
from .bodies import Body, BodyTable
from .errors import DriftError, InexactWarning, keeping, note, warn, warn_of_count, warn_of_misses
from .library import (AREA, BAD_INPUT, FAILED, MIXING, NODE, SHIFT, Array, Error, copy_array,
                      library)
from .record import Record, pass_on_notes, warn_of
from .results import (Area, Distribution, Mixing, Path, Profile, SpacePath, SpaceProfile, Status,
                      TrackMixing, TrackPath, Volume, status_words)
from .solvers import Held, Pool, Recipe, Solver
from .tables import TableText, asks_for_space, is_table, plain_names, table_with_shapes
from .track_input import take_tracks
from .values import MAX_LIST, broadcast, real_array, real_number, spell
from .wording import Worded

MOST_PATH_POINTS = 1_000_000
LARGEST_COORDINATE = 1e30  # as in src/base/limits.h
WHERE = {2: "the plane", 3: "space"}
AREA_FIELDS = [field.name for field in dataclasses.fields(Area)]


def _spelled(keys: dict[str, Any]) -> dict[str, str]:
    return {key: spell(key.lower(), value) for key, value in keys.items()}


def _warn(statuses: Any, what: str) -> None:
    warn_of_misses(np.asarray(statuses) >= Status.INEXACT, what)


@contextlib.contextmanager
def _sizes_given(how: str) -> Iterator[None]:
    """Says how to give the radius that would clear an overlap, since the library does not know
    where the sizes of bodies in memory came from."""
    try:
        yield
    except DriftError as error:
        if how and re.search(r"for all is radius=\S+$", str(error)):
            error.args = (Worded(f"{error} ({how})"),)
        raise


class Flow:
    """Bodies that move towards +x at speed 1, or along their tracks, and the ideal flow round them.

    The keywords are the command's keys, with _ for -, and an angle that is a number is in radians:
    Flow(aspect=0.25, tilt="30deg"), Flow(wake=1.5), Flow(outline="foil.dat", mirror=True).
    With dimensions=3, spheres or squirmer the flow is in space, and each place has a z.
    Each call uses all the processors, unless the keyword threads gives their number.
    A flow never changes. Threads may share one, and a pickled one needs no table or outline,
    though it reads a file of tracks again.
    """

    def __init__(self, **keys: Any) -> None:
        self._start(keys, None, None)

    def _start(self, keys: dict[str, Any], bodies: Held, file: Any) -> Flow:
        spelled = _spelled(keys)
        with keeping(file, *spelled.values()):
            solver = Solver(spelled, bodies, file)
            self._pool = Pool(Recipe.of(solver, bodies), solver)
            for text in solver.notes():
                note(text)
        return self

    @classmethod
    def pair(cls, dx: float, dy: float, **keys: Any) -> Flow:
        """Two unit cylinders, or with dimensions=3 spheres, at the origin and at (-dx, dy)."""
        return cls(dx=dx, dy=dy, **keys)

    @classmethod
    def polar(cls, separation: float, angle: float | str, **keys: Any) -> Flow:
        """The same, with dx = separation cos(angle) and dy = separation sin(angle)."""
        return cls(separation=separation, angle=angle, **keys)

    @classmethod
    def cylinders(cls, rows: Any, **keys: Any) -> Flow:
        """Rows of x, y, radius, or of x, y. The keys radius, aspect and tilt may be arrays.

        A DataFrame, a structured array or a mapping of columns is read by its names, as a file is,
        and with the keys columns, missing and frame."""
        if asks_for_space(keys):
            raise DriftError("cylinders are in the plane; with dimensions = 3 use Flow.spheres")
        if isinstance(rows, (str, os.PathLike)):
            return cls.from_table(rows, **keys)
        shapes = {key: keys.pop(key) for key in ("radius", "aspect", "tilt") if key in keys}
        if not is_table(rows, keys):
            bodies = BodyTable.of_rows(rows, **shapes)
            with _sizes_given("with rows of x, y alone" if np.shape(rows)[1] == 3 else ""):
                return cls.__new__(cls)._start(keys, bodies, None)
        return cls.__new__(cls)._start(keys, table_with_shapes(rows, keys, shapes), None)

    @classmethod
    def spheres(cls, rows: Any, **keys: Any) -> Flow:
        """Rows of x, y, z, radius, or of x, y, z; or a table that is read by its names, as for
        cylinders. The keys radius, aspect, tilt and pitch may be arrays."""
        keys.setdefault("dimensions", 3)
        if not asks_for_space(keys):
            raise DriftError("spheres have dimensions = 3; in the plane use Flow.cylinders")
        if isinstance(rows, (str, os.PathLike)):
            return cls.from_table(rows, **keys)
        shapes = {key: keys.pop(key) for key in ("radius", "aspect", "tilt", "pitch")
                  if key in keys}
        if not is_table(rows, keys):
            given = real_array("rows", rows)
            if given.ndim != 2 or given.shape[1] not in (3, 4):
                raise DriftError("spheres are rows of x, y, z and perhaps radius, and not of shape "
                                 f"{given.shape}")
            rows = dict(zip(plain_names(True), given.T))
        return cls.__new__(cls)._start(keys, table_with_shapes(rows, keys, shapes), None)

    @classmethod
    def tracks(cls, places: Any, times: ArrayLike | None = None, radius: ArrayLike | None = None,
               interaction: str = "full", **keys: Any) -> Flow:
        """Circles or spheres that go their own ways. `places` is a tracker's file, a DataFrame, or
        an array [sample, body, coordinate] with NaN where a body is lost. An array may have its
        `times`, and a `radius` for each body. Other keys are frame_rate, bridge and columns.

        With interaction="full" the flow is exact, and bodies may not touch, appear or vanish.
        "none" adds the displacements of lone bodies, and takes any record. The methods velocity,
        displacement, shifts, trace and mixing then take a `start` and a `duration`, which by
        default are the whole record; measure("tracks") says what was understood."""
        keys["interaction"] = interaction
        return cls.__new__(cls)._start(keys, take_tracks(places, times, radius, keys), None)

    @classmethod
    def bodies(cls, bodies: Iterable[Body], **keys: Any) -> Flow:
        """Any mixture of circles, ellipses and outlines."""
        with _sizes_given("in each Body"):
            return cls.__new__(cls)._start(keys, BodyTable.of_bodies(list(bodies)), None)

    @classmethod
    def from_table(cls, path: str | os.PathLike[str], **keys: Any) -> Flow:
        """By the command's reader, with its keys such as columns, radius, missing and frame. With
        dimensions=3 it is a table of spheres."""
        key = "spheres" if asks_for_space(keys) else "cylinders"
        return cls.__new__(cls)._start({**keys, key: path}, None, None)

    @classmethod
    def from_settings(cls, path: str | os.PathLike[str], **keys: Any) -> Flow:
        """A file of key = value lines, which the keywords override."""
        return cls.__new__(cls)._start(keys, None, path)

    def __repr__(self) -> str:
        recipe = self._pool.recipe
        words = [f"{key} = {value}" for key, value in recipe.keys.items()]
        if isinstance(recipe.bodies, BodyTable):
            words.insert(0, f"{len(recipe.bodies.rows)} bodies")
        elif isinstance(recipe.bodies, TableText) and not self.has_tracks:
            words.insert(0, f"{recipe.bodies.row_count} bodies")
        return "<Flow: " + ", ".join(words) + ">"

    @property
    def dimensions(self) -> int:
        """2 in the plane, and 3 in space."""
        return self._pool.recipe.dimensions

    @property
    def has_tracks(self) -> bool:
        """Whether the bodies follow tracks, and do not all move towards +x."""
        return "tracks" in self._pool.recipe.keys

    def _refuse_for_tracks(self, **values: Any) -> None:
        for name, value in values.items():
            if value is not None and self.has_tracks:
                raise DriftError(f"{name} is for bodies that all move towards +x; tracks have "
                                 "velocity, displacement, trace and mixing, which take start= and "
                                 "duration= by name")

    def _only_for_tracks(self, **values: Any) -> None:
        for name, value in values.items():
            if value is not None:
                raise DriftError(f"{name} is for a flow from Flow.tracks, and these bodies all "
                                 "move towards +x")

    def _coordinates(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None) -> dict[str, ArrayLike]:
        self._check_z("z", z)
        return dict(x=x, y=y) if z is None else dict(x=x, y=y, z=z)

    def _need(self, dimensions: int, name: str, remedy: str) -> None:
        """For what only a steady flow has."""
        self._refuse_for_tracks(**{name: True})
        self._need_dimensions(dimensions, name, remedy)

    def _need_dimensions(self, dimensions: int, name: str, remedy: str) -> None:
        if self.dimensions != dimensions:
            raise DriftError(f"{name} is for a flow in {WHERE[dimensions]}, and this one is in "
                             f"{WHERE[self.dimensions]}; {remedy}")

    def _check_z(self, name: str, value: Any) -> None:
        """A third coordinate is given in space, and only there."""
        if value is not None:
            self._need_dimensions(3, name, "leave it out, or make the flow with dimensions=3")
        elif self.dimensions == 3:
            raise DriftError(f"this flow is in space, so give {name} too, by name: {name}=0")

    @property
    def _passage_tolerance(self) -> float:
        return float(self._pool.recipe.keys.get("tolerance", 0))

    # ---- Any measurement

    def measure(self, name: str, /, **keys: Any) -> Record:
        """What the command of that name prints: measure("profile", y_inf=[0.5, 1]).xi.

        The keywords are its keys, and a list is an array or a text such as "linspace(0, 1, 5)".
        They may change the engine, the tolerance, the rule and the threads for this call, but an
        outline stays fitted for the flow's own tolerance."""
        record = self._measure(name, **keys)
        warn_of(record, name)
        return record

    def _measure(self, name: str, /, **keys: Any) -> Record:
        spelled = _spelled(keys)
        with keeping(*spelled.values()), self._pool.borrow() as solver:
            return solver.measure(name, spelled)

    # ---- The bodies

    def spheroids(self) -> Array:
        """The bodies in space, with the fields x, y, z, radius, aspect, tilt and pitch. The angles
        are in radians, and Flow.spheres reads the array."""
        self._need(3, "spheroids()", "use circles() or walls()")
        return space.spheroids(self._measure)

    def circles(self) -> Array:
        """Rows of x, y, radius: the cylinders, or for other shapes a circle round each."""
        self._need(2, "circles()", "use spheroids()")
        count = ctypes.c_size_t()
        with self._pool.borrow() as solver:
            address = library().drift_cylinders(solver.handle, count)
            return copy_array(address, 3 * count.value, np.dtype(float)).reshape(-1, 3)

    def walls(self) -> list[Array]:
        """Rows of x, y round each body at t = 0, for drawing."""
        self._need(2, "walls()", "use spheroids()")
        found = self._measure("walls")
        rows = np.c_[found.x, found.y][found.body > 0]
        return np.split(rows, np.flatnonzero(np.diff(found.body[found.body > 0])) + 1)

    def trapped_edge(self) -> Array:
        """The same round the fluid that travels with the bodies. It is empty without a wake."""
        self._need(2, "trapped_edge()", "use displacement() to see which fluid is carried along")
        found = self._measure("walls")
        return np.c_[found.x, found.y][found.body == 0]

    def dividing_heights(self) -> tuple[Array, float]:
        """The y_inf of the streamline that ends on each body, and the error that any may have."""
        self._need(2, "dividing_heights()", "look for the peaks of drift(y_inf, z_inf)")
        found = self._measure("cylinders")
        warn_of_count(found.x.size * (found.status != "done"), found.x.size, "dividing heights")
        return found.dividing_height, float(found.dividing_height_error[0])

    # ---- An endless passage

    def volume(self) -> Volume:
        """The drift volume of a flow in space, from particle paths."""
        self._need(3, "volume()", "use area(), or make the flow with dimensions=3")
        return space.volume(self._measure)

    def area(self) -> Area:
        """The drift area D, from particle paths."""
        self._need(2, "area()", "use volume()")
        found = self._measure("area")
        if found.status != "done":
            warn("the area is {status}: it is {area:.12g} with an estimated error of "
                 "{area_error:.1e}, the added mass is {added_mass:.12g}, and the dividing "
                 "heights may be out by {dividing_height_error:.1e}".format(**found),
                 InexactWarning)
        elif found["mixing_status"] != "done":
            note("the area is done, but its mixing is inexact: it is {mixing:.12g} with "
                 "an estimated error of {mixing_error:.1e}".format(**found))
        if found["gap_share"]:
            note(f"{100 * found.gap_share:.2g}% of the area is that of fluid in gaps which "
                 "paths cannot resolve, and is summed over that fluid")
        return Area(*(found[name] for name in AREA_FIELDS))

    @overload
    def profile(self, y_inf: ArrayLike | None = None) -> Profile:
        ...

    @overload
    def profile(self, y_inf: ArrayLike, z_inf: ArrayLike) -> SpaceProfile:
        ...

    def profile(self, y_inf: ArrayLike | None = None,
                z_inf: ArrayLike | None = None) -> Profile | SpaceProfile:
        """The drift at these places far upstream, or else at the nodes of the area's sum."""
        self._refuse_for_tracks(profile=True)
        if y_inf is None and self.dimensions == 3:
            raise DriftError("in space, profile needs its starts: give y_inf and z_inf")
        self._check_z("z_inf", z_inf)
        if y_inf is not None and z_inf is not None:
            return space.profile(self._measure, y_inf, z_inf)
        with self._pool.borrow() as solver:
            if y_inf is None:
                whole, count = np.zeros(1, AREA), ctypes.c_size_t()
                solver.call("area", whole)
                solver.call("area_polish")
                address = library().drift_area_nodes(solver.handle, count)
                nodes = copy_array(address, count.value, NODE)
                _warn(whole["status"], "areas")
            else:
                heights = real_array("y_inf", y_inf)
                nodes = np.zeros(heights.shape, NODE)
                solver.call("profile", heights, heights.size, nodes)
        _warn(nodes["status"], "drifts")
        return Profile(**{name: nodes[name][()] for name in NODE.names[1:]},
                       status=status_words(nodes["status"]))

    def drift(self, y_inf: ArrayLike, z_inf: ArrayLike | None = None) -> Array:
        """xi: how far the particles at these places far upstream are carried along."""
        heights = real_array("y_inf", y_inf)
        return self.profile(heights).xi if z_inf is None else self.profile(heights, z_inf).xi

    @overload
    def trace(self, y0: float | None = None, z0: float | None = None, *,
              y_inf: float | None = None, z_inf: float | None = None,
              times: ArrayLike | None = None, points: int = 400) -> Path:
        ...

    @overload
    def trace(self, *, at: ArrayLike, start: float | None = None, duration: float | None = None,
              times: ArrayLike | None = None, points: int = 400) -> TrackPath:
        ...

    def trace(self, y0: float | None = None, z0: float | None = None, *,
              y_inf: float | None = None, z_inf: float | None = None,
              times: ArrayLike | None = None, points: int = 400, at: ArrayLike | None = None,
              start: float | None = None, duration: float | None = None) -> Path | TrackPath:
        """The path of the particle that is at (0, y0) at t = 0, or that comes from y_inf: at these
        times, or else at so many points. In space it needs z0 or z_inf too, and is a SpacePath.
        Among tracks it is the TrackPath of the particle that is `at` a place at the `start`."""
        self._refuse_for_tracks(y0=y0, z0=z0, y_inf=y_inf, z_inf=z_inf)
        if self.has_tracks:
            return tracks.trace(self._measure, at, times, start=start, duration=duration,
                                points=points if times is None else None)
        self._only_for_tracks(at=at, start=start, duration=duration)
        return self._steady_path(y0, z0, y_inf, z_inf, times, points)

    def _steady_path(self, y0: float | None, z0: float | None, y_inf: float | None,
                     z_inf: float | None, times: ArrayLike | None, points: int) -> Path:
        if (y0 is None) == (y_inf is None):
            raise DriftError("trace needs either y0 or y_inf")
        if not isinstance(points, (int, np.integer)) or not 1 <= points <= MOST_PATH_POINTS:
            raise DriftError(f"points = {points!r} must be whole, from 1 to {MOST_PATH_POINTS}")
        if times is not None and not np.all(np.isfinite(times := real_array("times", times))):
            raise DriftError("times must be finite")
        if (z_inf if y_inf is None else z0) is not None:
            raise DriftError("z0 goes with y0, and z_inf with y_inf")
        end, y, z = ("0", y0, z0) if y_inf is None else ("_inf", y_inf, z_inf)
        self._check_z("z" + end, z)
        start = {key: real_number(key, given) for key, given in (("y" + end, y), ("z" + end, z))
                 if given is not None}
        for key, value in start.items():
            if not np.isfinite(value):
                raise DriftError(f"{key} = {value} must be finite")
        if times is None:
            parts = [self._measure("trace", points=int(points), **start)]
        else:
            each = np.ravel(times) if np.size(times) else np.zeros(1)
            # The command takes no later times, and by then the particle has stopped.
            each = np.clip(each, -LARGEST_COORDINATE, LARGEST_COORDINATE)
            parts = [self._measure("trace", times=each[first:first + MAX_LIST], **start)
                     for first in range(0, len(each), MAX_LIST)]
        found, count = parts[0], None if times is None else np.size(times)
        t = found.t if times is None else np.ravel(times).copy()
        places = {name: np.concatenate([part[name] for part in parts])[:count]
                  for name in "xyz"[:self.dimensions]}
        warn_of_misses(found.status != "done", "paths")
        if self.dimensions == 3:
            pass_on_notes(found)
        whole = {name: found[name].item(0) for name in found if name not in ("t", *places)}
        whole["status"] = found.status
        return (SpacePath if self.dimensions == 3 else Path)(t, **places, **whole)

    # ---- The field

    def velocity(self, x: ArrayLike, y: ArrayLike, precise: bool = False, *,
                 z: ArrayLike | None = None, start: float | None = None) -> tuple[Array, ...]:
        """u and v, and in space w, in the laboratory at t = 0, or among tracks at `start`. They are
        NaN inside a body. With `precise` they are rounded from the MPFR field of the flow's
        `digits`, which is far slower."""
        coordinates = self._coordinates(x, y, z)
        if np.ndim(precise) or (isinstance(precise, (float, np.floating)) and precise % 1):
            raise DriftError("the third argument is precise, which is True or False; a flow with "
                             "dimensions=3 takes z by name")
        if precise:
            self._need(2, "precise", "give the flow a smaller tolerance instead")
        if not self.has_tracks:
            self._only_for_tracks(start=start)
        if z is not None or self.has_tracks:
            return at_points.velocity(self._measure, coordinates, **tracks.one_each(start=start))
        u, v, _ = self._sample(x, y, precise, False)
        return u, v

    def stream_function(self, x: ArrayLike, y: ArrayLike, precise: bool = False) -> Array:
        """psi in the bodies' frame, whose contours are the streamlines. It is -y_inf."""
        self._need(2, "stream_function()", "use velocity() or trace()")
        return self._sample(x, y, precise, True)[2]

    def _sample(self, x: ArrayLike, y: ArrayLike, precise: bool, with_psi: bool) -> list[Any]:
        x, y = broadcast(x=x, y=y)
        u, v, psi = np.empty(x.shape), np.empty(x.shape), np.empty(x.shape) if with_psi else None
        inexact = ctypes.c_size_t()
        with self._pool.borrow() as solver:
            solver.call("velocities", x, y, x.size, u, v, psi, inexact)
            if precise:
                inexact.value = _make_precise(solver, x, y, [u, v, psi])
        warn_of_count(inexact.value, x.size, "velocity values")
        return [None if values is None else values[()] for values in (u, v, psi)]

    # ---- Passages of finite length

    def displacement(self, x: ArrayLike, y: ArrayLike, distance: ArrayLike | None = None, *,
                     z: ArrayLike | None = None, duration: ArrayLike | None = None,
                     start: float | None = None) -> tuple[Array, ...]:
        """How far the particles at (x, y) or (x, y, z) at t = 0 have moved along each axis, when
        the bodies have gone a distance, which may be negative or infinite. It is NaN in a body.
        Among tracks they are placed at `start`, and followed for a `duration`."""
        shifts = self.shifts(x, y, distance, z=z, duration=duration, start=start)
        return tuple(shifts[name][()] for name in "xyz"[:self.dimensions])

    def shifts(self, x: ArrayLike, y: ArrayLike, distance: ArrayLike | None = None, *,
               z: ArrayLike | None = None, duration: ArrayLike | None = None,
               start: float | None = None) -> Array:
        """The same as one array, with the fields x, y, in space z, error and status, a Status."""
        coordinates = self._coordinates(x, y, z)
        self._refuse_for_tracks(distance=distance)
        if self.has_tracks:
            return tracks.shifts(self._measure, coordinates, duration, start)
        self._only_for_tracks(duration=duration, start=start)
        if distance is None:
            raise DriftError("displacement needs the distance that the bodies go")
        if z is not None:
            return space.shifts(self._measure, x, y, z, distance)
        distances = real_array("distance", distance)
        varying = {"distance": distances} if distances.ndim else {}
        x, y, *each = broadcast(x=x, y=y, **varying)
        shifts = np.zeros(x.shape, SHIFT)
        with self._pool.borrow() as solver:
            if each:
                solver.call("displacements", x, y, each[0], x.size, shifts)
            else:
                solver.call("displacement", x, y, x.size, float(distances), shifts)
        _warn(shifts["status"], "displacements")
        return shifts

    @overload
    def mixing(self, distance: ArrayLike, density: float | None = None) -> Mixing:
        ...

    @overload
    def mixing(self, *, density: float | None = None, duration: ArrayLike | None = None,
               start: float | None = None) -> TrackMixing:
        ...

    def mixing(self, distance: ArrayLike | None = None, density: float | None = None, *,
               duration: ArrayLike | None = None,
               start: float | None = None) -> Mixing | TrackMixing:
        """The moments of the displacement in passages of these lengths, or among tracks in windows
        of these durations. With a density of formations it has a tracer's diffusivity: for tracks
        in a tank, that density is 1 over the tank's area or volume."""
        self._refuse_for_tracks(distance=distance)
        if self.has_tracks:
            return tracks.mixing(self._measure, duration, start=start, density=density)
        self._only_for_tracks(duration=duration, start=start)
        if distance is None:
            raise DriftError("mixing needs the distances that the bodies go")
        if self.dimensions == 3:
            return space.mixing(self._measure, distance, density)
        distances = real_array("distance", distance)
        found, diffusivity = np.zeros(distances.shape, MIXING), None
        with self._pool.borrow() as solver:
            if density is not None:
                _diffusivity(solver, 0, density, review=True)
            solver.call("mixing", distances, distances.size, self._passage_tolerance, found)
            if density is not None:
                diffusivity = np.reshape([_diffusivity(solver, mixing, density)
                                          for mixing in found["mixing"].flat], found.shape)[()]
        _warn(found["status"], "passages")
        return Mixing(**{name: found[name][()] for name in MIXING.names[2:]},
                      status=status_words(found["status"]), diffusivity=diffusivity)

    def distribution(self, distance: float, density: float, shift: ArrayLike) -> Distribution:
        """The probability density of a tracer's shift along any one direction, among `density`
        formations in a unit of area or volume, when each has gone a distance."""
        self._refuse_for_tracks(distribution=True)
        if self.dimensions == 3:
            return space.distribution(self._measure, distance, density, shift)
        shifts, bound, status = real_array("shift", shift), ctypes.c_double(), ctypes.c_int()
        pdf = np.empty(shifts.shape)
        with self._pool.borrow() as solver:
            _diffusivity(solver, 0, density, review=True)
            solver.call("distribution", real_number("distance", distance),
                        real_number("density", density),
                        self._passage_tolerance, shifts, shifts.size, pdf, bound, status)
        _warn(status.value, "distributions")
        return Distribution(shifts.copy()[()], pdf[()], bound.value, status_words(status.value))


def _make_precise(solver: Solver, x: Array, y: Array, results: list[Any]) -> int:
    """Returns how many miss the tolerance."""
    values, error, misses = np.empty(3), Error(), 0
    for index in np.ndindex(*x.shape):
        values[:] = np.nan
        code = library().drift_velocity(solver.handle, x[index], y[index], values, error)
        solver.check(code not in (0, BAD_INPUT, FAILED), error)
        misses += code == FAILED
        for result, value in zip(results, values):
            if result is not None:
                result[index] = value
    return misses


def _diffusivity(solver: Solver, mixing: float, density: float, review: bool = False) -> float:
    value, dilute = ctypes.c_double(), ctypes.c_int()
    solver.call("diffusivity", mixing, real_number("density", density), value, dilute)
    if review and not dilute:
        note(f"density = {density:g} is beyond the dilute range, but the formations' "
             "effects are simply added")
    return value.value
