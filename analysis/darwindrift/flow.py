"""A flow, and what can be measured in it."""
from __future__ import annotations

import contextlib
import functools
import inspect
import os
import re
from typing import Any, Callable, Iterable, Iterator, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import paths, plane, points as at_points, space, tracks
from .bodies import Body, BodyTable
from .errors import DriftError, in_python, keeping, note, warn_of_count
from .key_list import check_keywords, listing_keys
from .library import Array
from .progress import progress_bar
from .record import Record, mark_axes, warn_of
from .result import Fields
from .results import (Area, Distribution, Mixing, Path, Profile, SpaceProfile, TrackMixing,
                      TrackPath, Volume)
from .solvers import Held, Pool, Recipe, Solver
from .tables import TableText, asks_for_space, is_table, plain_table, table_with_shapes
from .track_input import take_tracks
from .units import expecting, first_unit, label
from .values import real_array, spell
from .wording import Worded, keyword, literal

WHERE = {2: "the plane", 3: "space"}
Method = TypeVar("Method", bound=Callable[..., Any])


def _spelled(keys: dict[str, Any]) -> dict[str, str]:
    return {key: spell(key.lower(), value) for key, value in keys.items()}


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


def _measurement(method: Method) -> Method:
    """What Flow's measuring methods share. Their arguments and their results are in the flow's
    units, and all their calls of the library share one progress bar. One that returns fields has
    the name of the library's measurement."""
    known = list(inspect.signature(method).parameters)[1:]

    @functools.wraps(method)
    def measuring(self: Flow, /, *arguments: Any, **keys: Any) -> Any:
        if "keys" not in known:
            check_keywords(method.__name__, keys, known)
        with progress_bar(), expecting(self.length_unit, self.time_unit):
            result = method(self, *arguments, **keys)
        if isinstance(result, Fields) and (self.length_unit or self.time_unit):
            with self._pool.borrow() as solver:
                result.with_units(solver.units(method.__name__), **self._unit_names)
        return result
    return cast(Method, measuring)


@listing_keys
class Flow:
    """Bodies that move towards +x at speed 1, or along their tracks, and the ideal flow round them.

    The keywords are the command's keys, with _ for -, and an angle that is a number is in radians:
    Flow(aspect=0.25, tilt="30deg"), Flow(wake=1.5), Flow(outline="foil.dat", mirror=True).
    With dimensions=3, spheres or squirmer the flow is in space, and each place has a z.
    Each call uses all the processors, unless the keyword threads gives their number.
    A flow never changes. Threads may share one, and a pickled one needs no table or outline,
    though it reads a file of tracks again.

    All lengths are in one unit of your choice, in which a pair's bodies have the radius 1.
    Results print, and have the methods to_dataframe and to_dataset.

    >>> flow = Flow(aspect=0.5, length_unit="cm")
    >>> flow
    <Flow in the plane: aspect=0.5, length_unit="cm">
    >>> round(flow.area().area, 6), flow.area().units["area"]  # pi b^2
    (0.785398, 'cm^2')
    """

    def __init__(self, **keys: Any) -> None:
        unit = None
        if not keys.keys() & {"cylinders", "spheres", "tracks"}:  # a file has its own unit
            unit = label(keys, "length_unit", first_unit(keys.get("radius")))
            label(keys, "length_unit", first_unit(*map(keys.get, ("separation", "dx", "dy"))))
        with expecting(unit):
            self._start(keys, None, None)

    def _start(self, keys: dict[str, Any], bodies: Held, file: Any) -> Flow:
        spelled = _spelled(keys)
        with keeping(file, *spelled.values()):
            solver = Solver(spelled, bodies, file)
            given = {key.lower().replace("_", "-") for key in spelled}
            found = {"length-unit", "time-unit"} - given if file is None else set()
            self._pool = Pool(Recipe.of(solver, bodies, found), solver)
            for text in solver.notes():
                note(text)
        return self

    @classmethod
    def pair(cls, dx: float, dy: float, **keys: Any) -> Flow:
        """Two unit cylinders, or with dimensions=3 spheres, at the origin and at (-dx, dy).

        >>> Flow.pair(3, 1, engine="fast")
        <Flow in the plane: dx=3, dy=1, engine="fast">
        """
        return cls(dx=dx, dy=dy, **keys)

    @classmethod
    def polar(cls, separation: float, angle: float | str, **keys: Any) -> Flow:
        """A pair with dx = separation cos(angle) and dy = separation sin(angle).

        >>> Flow.polar(4, "30deg").circles().round(3).tolist()
        [[0.0, 0.0, 1.0], [-3.464, 2.0, 1.0]]
        """
        return cls(separation=separation, angle=angle, **keys)

    @classmethod
    def cylinders(cls, rows: Any, **keys: Any) -> Flow:
        """Rows of x, y, radius, or of x, y. The keys radius, aspect and tilt may be arrays.

        A file, a DataFrame, a structured array or a mapping of columns is read by its names, and
        with the keys columns, missing and frame.

        >>> Flow.cylinders([(0, 0), (-3, 1)], aspect=0.5, tilt=["10deg", "20deg"])
        <Flow of 2 bodies in the plane>
        """
        if asks_for_space(keys):
            raise DriftError("cylinders are in the plane; with dimensions = 3 use Flow.spheres")
        if isinstance(rows, (str, os.PathLike)):
            return cls.from_table(rows, **keys)
        shapes = {key: keys.pop(key) for key in ("radius", "aspect", "tilt") if key in keys}
        if is_table(rows, keys) or first_unit(rows):
            return cls._of_table(rows, keys, shapes)
        label(keys, "length_unit", first_unit(shapes.get("radius")))
        bodies = BodyTable.of_rows(rows, **shapes)
        with _sizes_given("with rows of x, y alone" if np.shape(rows)[1] == 3 else ""):
            return cls.__new__(cls)._start(keys, bodies, None)

    @classmethod
    def _of_table(cls, rows: Any, keys: dict[str, Any], shapes: dict[str, Any]) -> Flow:
        with expecting(label(keys, "length_unit", None) or first_unit(rows)):
            if not is_table(rows, keys):
                rows = plain_table(rows, asks_for_space(keys))
            return cls.__new__(cls)._start(keys, table_with_shapes(rows, keys, shapes), None)

    @classmethod
    def spheres(cls, rows: Any, **keys: Any) -> Flow:
        """Rows of x, y, z, radius, or of x, y, z; or a table that is read by its names, as for
        cylinders. The keys radius, aspect, tilt and pitch may be arrays.

        >>> Flow.spheres([(0, 0, 0), (-3, 1, 1)], radius=[1, 0.5])
        <Flow of 2 bodies in space>
        """
        keys.setdefault("dimensions", 3)
        if not asks_for_space(keys):
            raise DriftError("spheres have dimensions = 3; in the plane use Flow.cylinders")
        if isinstance(rows, (str, os.PathLike)):
            return cls.from_table(rows, **keys)
        shapes = {key: keys.pop(key) for key in ("radius", "aspect", "tilt", "pitch")
                  if key in keys}
        return cls._of_table(rows, keys, shapes)

    @classmethod
    def tracks(cls, places: Any, times: ArrayLike | None = None, radius: ArrayLike | None = None,
               interaction: str = "full", **keys: Any) -> Flow:
        """Circles or spheres that go their own ways. `places` is a tracker's file, a DataFrame, or
        an array [sample, body, coordinate] with NaN where a body is lost. An array may have its
        `times`, and a `radius` for each body. Other keys are frame_rate, bridge and columns.

        With interaction="full" the flow is exact, and bodies may not touch, appear or vanish.
        "none" adds the displacements of lone bodies, and takes any record. The methods velocity,
        displacement, shifts, trace and mixing then take a `start` and a `duration`, which by
        default are the whole record; measure("tracks") says what was understood.

        >>> places = [[(0, 0), (0, 5)], [(2, 0), (1, 6)], [(4, 1), (2, 7)]]
        >>> Flow.tracks(places, times=[0, 0.5, 1], radius=1).measure("tracks").samples
        array([3, 3])
        """
        keys["interaction"] = interaction
        return cls.__new__(cls)._start(keys, take_tracks(places, times, radius, keys), None)

    @classmethod
    def bodies(cls, bodies: Iterable[Body], **keys: Any) -> Flow:
        """Any mixture of circles, ellipses and outlines.

        >>> kite = Outline([(1, 0), (0, 0.4), (-1, 0), (0, -0.3)], curve="polygon")
        >>> Flow.bodies([Body(outline=kite), Body(-3, 1, aspect=0.5)])
        <Flow of 2 bodies in the plane>
        """
        listed = list(bodies)
        unit = first_unit(*(getattr(body, name, None) for body in listed
                            for name in ("x", "y", "radius")))
        with _sizes_given("in each Body"), expecting(label(keys, "length_unit", unit)):
            return cls.__new__(cls)._start(keys, BodyTable.of_bodies(listed), None)

    @classmethod
    def from_table(cls, path: str | os.PathLike[str], **keys: Any) -> Flow:
        """By the command's reader, with its keys such as columns, radius, missing and frame. With
        dimensions=3 it is a table of spheres.

        >>> _ = pathlib.Path("fish.csv").write_text("XM,YM,Feret\\n0,0,2\\n-3,1,1\\n")
        >>> Flow.from_table("fish.csv", columns="x:XM,y:YM,diameter:Feret").circles().tolist()
        [[0.0, 0.0, 1.0], [-3.0, 1.0, 0.5]]
        """
        key = "spheres" if asks_for_space(keys) else "cylinders"
        return cls.__new__(cls)._start({**keys, key: path}, None, None)

    @classmethod
    def from_settings(cls, path: str | os.PathLike[str], **keys: Any) -> Flow:
        """A file of key = value lines, which the keywords override.

        >>> _ = pathlib.Path("pair.conf").write_text("dx = 3\\ndy = 1\\n")
        >>> Flow.from_settings("pair.conf", dy=2)
        <Flow in the plane: dx=3, dy=2>
        """
        return cls.__new__(cls)._start(keys, None, path)

    def __repr__(self) -> str:
        recipe = self._pool.recipe
        keys = {key: value for key, value in recipe.keys.items() if key != "dimensions"}
        if self.has_tracks:
            what = " of tracks"
            if recipe.bodies is not None:  # there is no file to name
                del keys["tracks"]
        elif isinstance(recipe.bodies, (BodyTable, TableText)):
            count = recipe.bodies.row_count
            what = f" of {count} {'body' if count == 1 else 'bodies'}"
        else:
            what = ""
        said = ", ".join(f"{keyword(key)}={literal(key, value)}" for key, value in keys.items())
        return f"<Flow{what} in {WHERE[self.dimensions]}{': ' * bool(said)}{said}>"

    @property
    def dimensions(self) -> int:
        """2 in the plane, and 3 in space.

        >>> Flow(squirmer=0.5).dimensions
        3
        """
        return self._pool.recipe.dimensions

    @property
    def has_tracks(self) -> bool:
        """Whether the bodies follow tracks, and do not all move towards +x.

        >>> Flow.pair(3, 1).has_tracks
        False
        """
        return "tracks" in self._pool.recipe.keys

    @property
    def length_unit(self) -> str | None:
        """The name of the unit of length, or None if it is not known. It comes from the keyword, a
        table's header or a quantity. It labels results and pictures, and converts nothing.

        >>> Flow.cylinders({"x (cm)": [0, -3], "y (cm)": [0, 1]}).length_unit
        'cm'
        """
        return self._pool.recipe.keys.get("length-unit")

    @property
    def time_unit(self) -> str | None:
        """The same for the times of tracks. Other flows have the speed 1, and no such unit.

        >>> Flow.tracks({"t (s)": [0, 2], "x": [0, 4], "y": [0, 0]}, radius=1).time_unit
        's'
        """
        return self._pool.recipe.keys.get("time-unit")

    @property
    def _unit_names(self) -> dict[str, str | None]:
        return dict(length_unit=self.length_unit, time_unit=self.time_unit)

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

    # ---- Any measurement

    @_measurement
    def measure(self, name: str, /, **keys: Any) -> Record:
        """What the command of that name prints: measure("profile", y_inf=[0.5, 1]).xi.

        The keywords are its keys, and a list is an array or a text such as "linspace(0, 1, 5)".
        They may change the engine, the tolerance, the rule and the threads for this call, but an
        outline stays fitted for the flow's own tolerance.

        Lists of x, y and z make a grid, so this is the way to a labelled field:

        >>> found = Flow.pair(3, 1).measure("displacement", x=[2, 3, 4], y=[2, 3], distance=10)
        >>> dict(found.to_dataset().shift_x.sizes)
        {'distance': 1, 'y': 2, 'x': 3}
        """
        record = self._measure(name, **keys)
        warn_of(record, name)
        mark_axes(record, keys)
        record.notes = tuple(map(in_python, record.notes))
        return record.with_units(record.units, **self._unit_names)

    def _measure(self, name: str, /, **keys: Any) -> Record:
        spelled = _spelled(keys)
        with keeping(*spelled.values()), self._pool.borrow() as solver:
            return solver.measure(name, spelled)

    # ---- The bodies

    def spheroids(self) -> Array:
        """The bodies in space, as an array of shape (bodies,) that Flow.spheres reads. Its fields
        are the lengths x, y, z and radius, the ratio aspect, and tilt and pitch in radians.

        >>> Flow.pair(3, 1, dimensions=3).spheroids()["x"].tolist()
        [0.0, -3.0]
        """
        self._need(3, "spheroids()", "use circles() or walls()")
        return space.spheroids(self._measure)

    def circles(self) -> Array:
        """The cylinders, or for other shapes a circle round each: an array of shape (bodies, 3),
        whose columns are the lengths x, y and radius.

        >>> Flow.pair(3, 1).circles().tolist()
        [[0.0, 0.0, 1.0], [-3.0, 1.0, 1.0]]
        """
        self._need(2, "circles()", "use spheroids()")
        return plane.circles(self._pool)

    def walls(self) -> list[Array]:
        """For drawing: for each body an array of shape (points, 2), of x and y round it at t = 0.

        >>> (wall,) = Flow(aspect=0.5).walls()
        >>> wall.max(axis=0).round(2).tolist()
        [1.0, 0.5]
        """
        self._need(2, "walls()", "use spheroids()")
        found = self._measure("walls")
        rows = np.c_[found.x, found.y][found.body > 0]
        return np.split(rows, np.flatnonzero(np.diff(found.body[found.body > 0])) + 1)

    def trapped_edge(self) -> Array:
        """An array of shape (points, 2), of x and y round the fluid that travels with the bodies.
        It is empty without a wake.

        >>> len(Flow(wake=1.5).trapped_edge()) > 0, len(Flow.pair(3, 1).trapped_edge())
        (True, 0)
        """
        self._need(2, "trapped_edge()", "use displacement() to see which fluid is carried along")
        found = self._measure("walls")
        return np.c_[found.x, found.y][found.body == 0]

    def dividing_heights(self) -> tuple[Array, float]:
        """The y_inf of the streamline that ends on each body, as lengths of shape (bodies,); and
        the error that any of them may have. The drift is infinite at these heights.

        >>> heights, error = Flow.pair(3, 1).dividing_heights()
        >>> heights.round(4).tolist()
        [0.1127, 0.8873]
        """
        self._need(2, "dividing_heights()", "look for the peaks of drift(y_inf, z_inf)")
        found = self._measure("cylinders")
        warn_of_count(found.x.size * (found.status != "done"), found.x.size, "dividing heights")
        return found.dividing_height, float(found.dividing_height_error[0])

    # ---- An endless passage

    @_measurement
    def volume(self) -> Volume:
        """The drift volume of a flow in space, from particle paths. See Volume for its fields.

        >>> found = Flow(dimensions=3).volume()  # one sphere has half of its own volume, 2 pi / 3
        >>> round(found.volume, 4), found.status
        (2.0944, 'done')
        """
        self._need(3, "volume()", "use area(), or make the flow with dimensions=3")
        return space.volume(self._measure)

    @_measurement
    def area(self) -> Area:
        """The drift area D, from particle paths. See Area for its fields.

        >>> found = Flow.pair(3, 1).area()
        >>> round(found.area, 6), round(found.added_mass, 6), found.status
        (5.419584, 5.419584, 'done')
        """
        self._need(2, "area()", "use volume()")
        return plane.area(self._measure)

    @overload
    def profile(self, y_inf: ArrayLike | None = None) -> Profile:
        ...

    @overload
    def profile(self, y_inf: ArrayLike, z_inf: ArrayLike) -> SpaceProfile:
        ...

    @_measurement
    def profile(self, y_inf: ArrayLike | None = None,
                z_inf: ArrayLike | None = None) -> Profile | SpaceProfile:
        """The drift at these places far upstream, or else at the nodes of the area's sum.
        It is a Profile, or in space a SpaceProfile, whose fields have the shape of the places.

        >>> nodes = Flow.pair(3, 1).profile()
        >>> print(round(nodes.weight @ nodes.xi, 6))
        5.419584
        """
        self._refuse_for_tracks(profile=True)
        if y_inf is None and self.dimensions == 3:
            raise DriftError("in space, profile needs its starts: give y_inf and z_inf")
        self._check_z("z_inf", z_inf)
        if y_inf is not None and z_inf is not None:
            return space.profile(self._measure, y_inf, z_inf)
        return plane.profile(self._pool, y_inf)

    @_measurement
    def drift(self, y_inf: ArrayLike, z_inf: ArrayLike | None = None) -> Array:
        """xi: how far the particles at these places far upstream are carried along. It is a length,
        and has the shape to which y_inf and z_inf broadcast.

        >>> Flow.pair(3, 1).drift([2, 3]).round(4).tolist()
        [0.3374, 0.1327]
        """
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

    @_measurement
    def trace(self, y0: float | None = None, z0: float | None = None, *,
              y_inf: float | None = None, z_inf: float | None = None,
              times: ArrayLike | None = None, points: int = 400, at: ArrayLike | None = None,
              start: float | None = None, duration: float | None = None) -> Path | TrackPath:
        """The path of the particle that is at (0, y0) at t = 0, or that comes from y_inf: at these
        times, or else at so many points. In space it needs z0 or z_inf too, and is a SpacePath.
        Among tracks it is the TrackPath of the particle that is `at` a place at the `start`.

        >>> path = Flow.pair(3, 1).trace(y_inf=2, times=[-10, 0, 10])
        >>> path.x.shape, round(path.xi, 4)
        ((3,), 0.3374)
        """
        self._refuse_for_tracks(y0=y0, z0=z0, y_inf=y_inf, z_inf=z_inf)
        if self.has_tracks:
            return tracks.trace(self._measure, at, times, start=start, duration=duration,
                                points=points if times is None else None)
        self._only_for_tracks(at=at, start=start, duration=duration)
        if (y0 is None) == (y_inf is None):
            raise DriftError("trace needs either y0 or y_inf")
        if (z_inf if y_inf is None else z0) is not None:
            raise DriftError("z0 goes with y0, and z_inf with y_inf")
        end, y, z = ("0", y0, z0) if y_inf is None else ("_inf", y_inf, z_inf)
        self._check_z("z" + end, z)
        place = {axis + end: value for axis, value in (("y", y), ("z", z)) if value is not None}
        return paths.trace(self._measure, place, times, points)

    # ---- The field

    @_measurement
    def velocity(self, x: ArrayLike, y: ArrayLike, precise: bool = False, *,
                 z: ArrayLike | None = None, start: float | None = None) -> tuple[Array, ...]:
        """u and v, and in space w, in the laboratory at t = 0, or among tracks at `start`. Each is
        a length over a time, has the shape to which the coordinates broadcast, and is NaN inside a
        body. With `precise` they are rounded from the MPFR field of the flow's `digits`, which is
        far slower.

        >>> u, v = Flow.cylinders([(0, 0)]).velocity([2, 4, 0], 0)  # ahead of it, u = 1 / x^2
        >>> u.round(6).tolist()
        [0.25, 0.0625, nan]
        """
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
        u, v, _ = plane.sample(self._pool, x, y, precise, False)
        return u, v

    @_measurement
    def stream_function(self, x: ArrayLike, y: ArrayLike, precise: bool = False) -> Array:
        """psi in the bodies' frame, whose contours are the streamlines. It is a length² over a
        time, in the shape to which x and y broadcast. Since the speed is 1, it equals -y_inf.

        >>> Flow.cylinders([(0, 0)]).stream_function(0, [2, 4]).round(6).tolist()
        [-1.5, -3.75]
        """
        self._need(2, "stream_function()", "use velocity() or trace()")
        return plane.sample(self._pool, x, y, precise, True)[2]

    # ---- Passages of finite length

    @_measurement
    def displacement(self, x: ArrayLike, y: ArrayLike, distance: ArrayLike | None = None, *,
                     z: ArrayLike | None = None, duration: ArrayLike | None = None,
                     start: float | None = None) -> tuple[Array, ...]:
        """How far the particles at (x, y) or (x, y, z) at t = 0 have moved along each axis, when
        the bodies have gone a distance, which may be negative or infinite. It is NaN in a body.
        Among tracks they are placed at `start`, and followed for a `duration`.

        Each component is a length, in the shape to which the coordinates and the distance or
        duration broadcast. For a labelled grid, see `measure`.

        >>> shift_x, shift_y = Flow.pair(3, 1).displacement(5, [2, 3], distance=10)
        >>> shift_x.round(3).tolist()
        [-0.401, -0.456]
        """
        shifts = self.shifts(x, y, distance, z=z, duration=duration, start=start)
        return tuple(shifts[name][()] for name in "xyz"[:self.dimensions])

    @_measurement
    def shifts(self, x: ArrayLike, y: ArrayLike, distance: ArrayLike | None = None, *,
               z: ArrayLike | None = None, duration: ArrayLike | None = None,
               start: float | None = None) -> Array:
        """What `displacement` gives, as one structured array of the same shape. Its fields are the
        lengths x, y, in space z, and error; and status, a Status.

        >>> shifts = Flow.pair(3, 1).shifts([0, 5], 0, distance=10)
        >>> [Status(number).name for number in shifts["status"]]
        ['OVERLAP', 'DONE']
        """
        coordinates = self._coordinates(x, y, z)
        self._refuse_for_tracks(distance=distance)
        if self.has_tracks:
            return tracks.shifts(self._measure, coordinates, duration, start)
        self._only_for_tracks(duration=duration, start=start)
        if distance is None:
            raise DriftError("displacement needs the distance that the bodies go")
        if z is not None:
            return space.shifts(self._measure, x, y, z, distance)
        return plane.shifts(self._pool, x, y, distance)

    @overload
    def mixing(self, distance: ArrayLike, density: float | None = None) -> Mixing:
        ...

    @overload
    def mixing(self, *, density: float | None = None, duration: ArrayLike | None = None,
               start: float | None = None) -> TrackMixing:
        ...

    @_measurement
    def mixing(self, distance: ArrayLike | None = None, density: float | None = None, *,
               duration: ArrayLike | None = None,
               start: float | None = None) -> Mixing | TrackMixing:
        """The moments of the displacement in passages of these lengths, or among tracks in windows
        of these durations. With a density of formations it has a tracer's diffusivity: for tracks
        in a tank, that density is 1 over the tank's area or volume.
        See Mixing and TrackMixing for the fields.

        >>> Flow.cylinders([(0, 0)]).mixing([1, np.inf]).mixing.round(3).tolist()
        [2.538, 4.74]
        """
        self._refuse_for_tracks(distance=distance)
        if self.has_tracks:
            return tracks.mixing(self._measure, duration, start=start, density=density)
        self._only_for_tracks(duration=duration, start=start)
        if distance is None:
            raise DriftError("mixing needs the distances that the bodies go")
        if self.dimensions == 3:
            return space.mixing(self._measure, distance, density)
        return plane.mixing(self._pool, distance, density)

    @_measurement
    def distribution(self, distance: float, density: float, shift: ArrayLike) -> Distribution:
        """The probability density of a tracer's shift along any one direction, among `density`
        formations in a unit of area or volume, when each has gone a distance.
        See Distribution for its fields.

        >>> flow = Flow.cylinders([(0, 0)], tolerance=1e-3)
        >>> flow.distribution(distance=3, density=0.01, shift=[0.5, 1]).pdf.round(2).tolist()
        [0.12, 0.01]
        """
        self._refuse_for_tracks(distribution=True)
        if self.dimensions == 3:
            return space.distribution(self._measure, distance, density, shift)
        return plane.distribution(self._pool, distance, density, shift)
