"""Pictures of a passage of finite length, or of a window of tracks."""
from __future__ import annotations

import warnings
from typing import Any, Sequence

import numpy as np

from darwindrift import InexactWarning
from darwindrift.errors import warn
from darwindrift.progress import progress_bar
from darwindrift.values import real_number

from . import stripes
from .bodies import body_size, view as view_of
from .canvas import Canvas
from .curves import plot_distribution, plot_mixing
from .fields import Follow, Grid, draw_directions, draw_sizes, refuse_section, shifts_of
from .plane import check_region, panel_size, plane_axes
from .program import Arrangement, Bodies, Section, as_arrangement, has_library
from .stirring import plot_track_shifts, plot_track_stripes
from .style import (AT_END, AT_START, HOLE_AT_START, VEIL_AT_END, draw_bodies, key_of_bodies,
                    length_label, length_text, on_section)
from .sweep import Array, DriftError
from .window import Window, warning_once

__all__ = ["plot_displacement", "plot_distribution", "plot_mixing", "plot_stripes"]

FIELD_POINTS = 120_000
STRIPES_IN_VIEW = 8, 40  # the fewest and the most
VISIBLE = 1e-3  # the part of a view's longer side that is about one pixel
POINTS_IN_A_FLAG = 4000  # if there is no library, and the program must be asked


class Passage:
    """Bodies that go a distance along x, and the part of the plane that is drawn: by default, all
    of their way. In space it is the plane of one z."""

    def __init__(self, arrangement: Arrangement, distance: float | None, z: float | None,
                 view: Array | None) -> None:
        if distance is None:
            raise DriftError("--distance is required: how far the bodies go")
        self.distance = real_number("distance", distance)
        if not np.isfinite(self.distance):
            raise DriftError(f"a picture needs a finite --distance, and not {distance}")
        self.level: dict[str, float] = {}
        if arrangement.dimensions == 3:
            self.level["z"] = 0 if z is None else real_number("z", z)
            arrangement = Section(arrangement, self.level["z"])
        else:
            refuse_section(z)
        self.arrangement, self.drawing = arrangement, arrangement.for_picture()
        self.box = self._whole_way() if view is None else view

    def _whole_way(self) -> Array:
        x, y = view_of(self.arrangement, 3)
        x = x + [min(self.distance, 0), max(self.distance, 0)]
        return np.array([x, y + np.array([-1, 1]) * max(0, np.ptp(x) / 5 - np.ptp(y)) / 2])

    def grid(self, cells: float) -> Grid:
        return Grid(self.box, cells, np.ptp(self.arrangement.boxes, axis=2).max(axis=1).min())

    def _errors_could_show(self, rows: Array) -> bool:
        """Only in space has each particle an estimate of its error."""
        if not self.level:
            return True
        doubtful = rows[~(rows["shift_error"] < VISIBLE * np.ptp(self.box, axis=1).max())]
        places = np.c_[doubtful["x"], doubtful["y"], doubtful["z"]]
        return bool(np.any(self.drawing.spheroids().scale_to_reach(places) > 1))

    def _shifts(self, x: Array, y: Array, distance: float) -> Array:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            rows = self.drawing.run("displacement", x=x, y=y, paired=True, distance=distance,
                                    **self.level)
        for each in caught:
            if each.category is not InexactWarning or self._errors_could_show(rows):
                warn(each.message, each.category)
        return shifts_of(rows, self.level)

    def follower(self, distance: float) -> Follow:
        decimals = 7 - int(np.log10(np.ptp(self.box, axis=1).min()))  # short ones are read faster

        def follow(x: Array, y: Array) -> Array:
            parts = np.array_split(np.round([x, y], decimals),
                                   1 if has_library() else len(x) // POINTS_IN_A_FLAG + 1, axis=1)
            return np.hstack([self._shifts(some_x, some_y, distance) for some_x, some_y in parts])
        return follow

    def finish(self, canvas: Canvas, axes: Any, title: str, start: dict[str, Any],
               end: dict[str, Any]) -> Any:
        """With the bodies in these styles."""
        draw_bodies(axes, self.arrangement, **start)
        draw_bodies(axes, self.arrangement, self.distance, **end)
        name = "bodies" if len(self.arrangement.boxes) > 1 + len(
            self.arrangement.trapped_edge()) else "body"
        key_of_bodies(axes, f"{name} at the start", start)
        key_of_bodies(axes, f"{name} at the end", end)
        canvas.key()
        return canvas.finish(f"{title} $L$ = {length_text(self.arrangement, self.distance)}"
                             + on_section(self.arrangement, self.level))


@progress_bar("drawing")
def plot_displacement(arrangement: Bodies, distance: float | None = None, z: float | None = None,
                      *, start: float | None = None, duration: float | None = None, ax: Any = None,
                      title: str | None = None, view: Sequence[float] | None = None) -> Any:
    """Draws each particle's displacement at the place where it starts, and returns the figure.

    The colour gives its size, and the arrows its direction. The bodies are dashed where they start,
    and solid grey where they end.

    arrangement      A Flow, an Arrangement, or a sweep of one cell.
    distance         How far the bodies go along x. Tracks take `start` and `duration` instead.
    z                In space, the plane that is drawn: by default z = 0, or the tracks' median.
    start, duration  The window of time of tracks. By default it is the whole record.
    ax               A Matplotlib axes to draw into. By default there is a new figure.
    title            A text in place of the default title.
    view             (x0, x1, y0, y1): the part of the plane that is computed and drawn.
    """
    canvas, arrangement = Canvas(ax, title, view), as_arrangement(arrangement)
    check_region(canvas.view)
    arrangement.check_keys(dict(distance=distance), dict(start=start, duration=duration))
    if arrangement.has_tracks:
        return plot_track_shifts(canvas, Window(arrangement, start, duration), z)
    passage = Passage(arrangement, distance, z, canvas.view)
    if not passage.distance:
        raise DriftError("nothing moves in a --distance of 0")
    grid = passage.grid(FIELD_POINTS)
    with warning_once():
        shifts = grid.shifts(passage.follower(passage.distance))
    axes = plane_axes(canvas, arrangement, grid.box, bar=True)
    draw_sizes(canvas, axes, grid, shifts, length_label(arrangement, r"displacement $|\Delta|$"))
    draw_directions(axes, grid, shifts)
    return passage.finish(canvas, axes, "displacement in a passage of", HOLE_AT_START, VEIL_AT_END)


@progress_bar("drawing")
def plot_stripes(arrangement: Bodies, distance: float | None = None, z: float | None = None, *,
                 start: float | None = None, duration: float | None = None, ax: Any = None,
                 title: str | None = None, view: Sequence[float] | None = None) -> Any:
    """Draws stripes of dye that were straight before the bodies passed, and returns the figure.

    Each point has the colour of the place that its particle came from. Stripes that have become too
    thin to tell apart merge into a middle tone. The bodies are dashed where they start, and solid
    grey where they end.

    arrangement      A Flow, an Arrangement, or a sweep of one cell.
    distance         How far the bodies go along x. Tracks take `start` and `duration` instead.
    z                In space, the plane that is drawn: by default z = 0, or the tracks' median.
    start, duration  The window of time of tracks. By default it is the whole record.
    ax               A Matplotlib axes to draw into. By default there is a new figure.
    title            A text in place of the default title.
    view             (x0, x1, y0, y1): the part of the plane that is computed and drawn. A close
                     view has narrower stripes.
    """
    canvas, arrangement = Canvas(ax, title, view), as_arrangement(arrangement)
    check_region(canvas.view)
    arrangement.check_keys(dict(distance=distance), dict(start=start, duration=duration))
    if arrangement.has_tracks:
        return plot_track_stripes(canvas, Window(arrangement, start, duration), z)
    passage = Passage(arrangement, distance, z, canvas.view)
    grid = passage.grid(stripes.cells_for(panel_size(passage.box)))
    back = passage.follower(-passage.distance)
    fewest, most = np.ptp(grid.box[0]) / STRIPES_IN_VIEW
    width = float(np.clip(body_size(passage.arrangement), most, fewest))
    with warning_once():
        phases = stripes.stripe_phases(grid, lambda x, y: x + back(x - passage.distance, y)[0],
                                       width)
    axes = plane_axes(canvas, arrangement, grid.box)
    stripes.draw_stripes(axes, grid, phases)
    return passage.finish(canvas, axes, "stripes that were straight, after", AT_START, AT_END)
