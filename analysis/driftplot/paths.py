"""Particle paths in the laboratory, with the streamlines of the moving frame."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from darwindrift.progress import progress_bar
from darwindrift.values import real_array

from .bodies import body_size, fluid_on_axis, view as view_of
from .canvas import Canvas, read_view, typeset
from .plane import check_region, frame
from .program import Arrangement, Bodies, as_arrangement
from .style import COLOURS, draw_bodies, length_unit
from .sweep import Array, DriftError

MOST_PANELS = 12
LOOP_COLOUR = "#7b3294"
MARKER: dict[str, Any] = dict(linestyle="", markeredgecolor="black", markeredgewidth=0.7, zorder=4)
NOW = dict(MARKER, marker="o", markersize=4, markerfacecolor="white")
BEFORE = dict(MARKER, marker="s", markersize=4, markerfacecolor="white")
AFTER = dict(MARKER, marker="s", markersize=4, markerfacecolor="black")


def bounds(cylinders: Array, margin: float) -> tuple[Array, Array]:
    """The ranges of x and y, with a margin counted in radii."""
    reach = cylinders["radius"] + margin * cylinders["radius"].max()
    x, y = (np.array([(cylinders[k] - reach).min(), (cylinders[k] + reach).max()])
            for k in "xy")
    return x, y


def fluid_intervals(cylinders: Array, margin: float) -> list[tuple[float, float]]:
    """The parts of x = 0 that are outside the cylinders."""
    cut = np.sort(cylinders[np.abs(cylinders["x"]) <= cylinders["radius"]], order="y")
    half = np.sqrt(cut["radius"] ** 2 - cut["x"] ** 2)
    low, high = bounds(cylinders, margin)[1]
    ends = np.r_[low, np.c_[cut["y"] - half, cut["y"] + half].ravel(), high]
    return [(a, b) for a, b in ends.reshape(-1, 2) if b - a > 1e-6 * (high - low)]


def _spread(intervals: list[tuple[float, float]], count: int) -> list[Array]:
    step = sum(b - a for a, b in intervals) / count
    return [np.linspace(a + min(step, b - a) / 8, b - min(step, b - a) / 8,
                        max(2, round((b - a) / step))) for a, b in intervals]


def spread_starts(bodies: Array | Arrangement, count: int, margin: float = 1.6) -> list[Array]:
    """About `count` values of y0, in an array for each stretch of fluid. Rows of cylinders may
    stand for the bodies, if those are circles."""
    return _spread(fluid_on_axis(bodies, margin) if isinstance(bodies, Arrangement)
                   else fluid_intervals(bodies, margin), count)


def two_loop_ranges(arrangement: Arrangement, cylinders: Array | None = None) -> list[Array]:
    """The stretches of y0 whose paths have more than one loop."""
    ranges = []
    for starts in spread_starts(arrangement if cylinders is None else cylinders, 240, 2.5):
        many = arrangement.run("trace", y0=starts, points=1)["loops"] > 1
        edges = np.flatnonzero(np.diff(np.r_[0, many, 0])).reshape(-1, 2)
        ranges += [starts[[first, last - 1]] for first, last in edges]
    return ranges


def path_colours(count: int) -> list[str]:
    return [COLOURS[i % len(COLOURS)] for i in range(count)]


def draw_path(axes: Any, x: Array, y: Array, colour: str, arrows: int, width: float = 1.3) -> None:
    """With arrows at even distances along it."""
    axes.plot(x, y, linewidth=width, color=colour)
    length = np.r_[0, np.cumsum(np.hypot(np.diff(x), np.diff(y)))]
    if not length[-1] > 0:
        return
    for middle in length[-1] * (np.arange(arrows) + 0.4) / arrows:
        tail, head = ((np.interp(at, length, x), np.interp(at, length, y))
                      for at in middle + length[-1] * np.array([-1e-3, 1e-3]))
        axes.annotate("", head, tail, in_layout=False, arrowprops=dict(
            arrowstyle="-|>", color=colour, shrinkA=0, shrinkB=0, mutation_scale=9 * width))


def draw_one_path(axes: Any, path: Array, number: int, colour: str, unit: str = "") -> None:
    """The path fills its panel, with x and y to one scale."""
    x, y = path["x"], path["y"]
    draw_path(axes, x, y, colour, 3)
    axes.plot(x[0], y[0], **BEFORE)
    axes.plot(x[-1], y[-1], **AFTER)
    axes.plot(0, path["y0"][0], **NOW)
    half = 0.58 * max(np.ptp(x), np.ptp(y)) or 1
    xlim, ylim = ((k.min() + k.max()) / 2 + np.array([-half, half]) for k in (x, y))
    axes.set(aspect="equal", xlim=xlim, ylim=ylim)
    axes.locator_params(nbins="auto", steps=[1, 2, 5, 10])
    axes.ticklabel_format(useOffset=False)
    axes.tick_params(labelsize=7, length=2, pad=1.5)
    y0, xi = (f"{path[name][0]:.3g} {unit}".strip().replace("-", "\N{MINUS SIGN}")
              for name in ("y0", "xi"))
    axes.set_title(f"{number}:  $y_0$ = {y0}\n$\\xi$ = {xi}", fontsize=8.5, pad=3, y=1)


def _mark_loops(axes: Any, arrangement: Arrangement, label: str) -> None:
    """Outside the frame, where a bar cannot be taken for something in the flow."""
    beside = axes.get_yaxis_transform() + ScaledTranslation(3.5 / 72, 0,
                                                            axes.figure.dpi_scale_trans)
    ranges = np.clip(np.reshape(two_loop_ranges(arrangement), (-1, 2)), *axes.get_ylim())
    ranges = ranges[ranges[:, 0] < ranges[:, 1]]
    if len(ranges):
        heights = np.c_[ranges, np.full(len(ranges), np.nan)].ravel()
        axes.plot(np.ones(len(heights)), heights, color=LOOP_COLOUR, linewidth=3, label=label,
                  solid_capstyle="butt", transform=beside, clip_on=False, in_layout=False)


def draw_overview(axes: Any, arrangement: Arrangement, cylinders: Array, starts: Array,
                  numbers: Sequence[int], box: Array | None = None) -> None:
    """The moving frame, in which each particle runs along a streamline."""
    size = body_size(arrangement)
    x, y = view_of(arrangement, 2)
    x = np.array([min(x[0], -2 * size), max(x[1], 2 * size)]) if box is None else box[0]
    draw_bodies(axes, arrangement)
    points, spare = int(np.clip(20 * np.ptp(x) / size, 1200, 6000)), min(size, np.ptp(x) / 4)
    times = np.linspace(min(-x[1], 0) - 20 * size, max(-x[0], 0) + 20 * size, points)
    for path, colour in zip(arrangement.paths("y0", starts, times=times),
                            path_colours(len(starts))):
        along = path["x"] - path["t"]
        shown = (x[0] - spare < along) & (along < x[1] + spare)
        if shown.any():
            draw_path(axes, along[shown], path["y"][shown], colour, 2, 1)
            y = np.r_[y, path["y"][shown].min() - size, path["y"][shown].max() + size]
    frame(axes, arrangement, np.array([x, [y.min(), y.max()]]) if box is None else box)
    side, before = 1, np.inf
    for number in numbers:  # those that would touch are on opposite sides of their marks
        side = -side if abs(before - starts[number]) < 0.03 * np.ptp(axes.get_ylim()) else 1
        before = starts[number]
        axes.annotate(str(number + 1), (0, starts[number]), (10 * side, 0), fontsize=8, zorder=5,
                      textcoords="offset points", ha="center", va="center", in_layout=False,
                      bbox=dict(boxstyle="round,pad=0.1", color="white", alpha=0.8))
    axes.plot(0 * starts, starts, label="at $t = 0$, where $y = y_0$", **NOW)
    axes.plot([], [], label="long before", **BEFORE)
    axes.plot([], [], label="long after", **AFTER)
    _mark_loops(axes, arrangement, "$y_0$ of the paths with "
                + ("two loops" if len(cylinders) == 2 else "two or more loops"))


def read_starts(starts: ArrayLike) -> Array:
    heights = real_array("starts", starts).ravel()
    if not len(heights):
        raise DriftError("starts has no values")
    return heights


def starts_within(arrangement: Arrangement, count: int, heights: Array) -> Array:
    """About `count` values of y0 in this range."""
    low, high = heights + np.ptp(heights) * np.array([0.04, -0.04])
    margin = np.abs(np.r_[heights, view_of(arrangement, 0)[1]]).max() * 2 / body_size(arrangement)
    free = [(max(a, low), min(b, high)) for a, b in fluid_on_axis(arrangement, margin)
            if a < high and b > low]
    if not free:
        raise DriftError(f"no fluid is on x = 0 from y = {heights[0]:g} to {heights[1]:g}, where "
                         "the paths would start: give another --view")
    return np.concatenate(_spread(free, count))


@progress_bar("drawing")
def plot_paths(arrangement: Bodies, starts: ArrayLike | None = None, *, ax: Any = None,
               title: str | None = None, view: Sequence[float] | None = None) -> Any:
    """Draws the paths of a few particles, and returns the figure.

    On the left they are numbered streamlines in the frame of the bodies. A bar beside that panel
    marks the heights from which a path has more than one loop. On the right, up to twelve of the
    paths have a panel each, as they are seen in the laboratory, under their drift.

    arrangement  A Flow, an Arrangement, or a sweep of one cell, in the plane.
    starts       The heights y0 at which the particles are on x = 0, at t = 0. By default about nine
                 are spread over the bodies, or over the view.
    ax           A Matplotlib axes, whose place the panels divide. By default there is a new figure.
    title        A text above the picture.
    view         (x0, x1, y0, y1): the part of the bodies' frame that the left panel shows.
    """
    canvas, arrangement = Canvas(ax, title), as_arrangement(arrangement)
    box = None if view is None else check_region(read_view(view))
    arrangement.refuse_tracks("paths")
    arrangement.refuse_space("paths", "sheet or displacement")
    arrangement = arrangement.for_picture()
    if starts is None:
        starts = (np.concatenate(spread_starts(arrangement, 9)) if box is None
                  else starts_within(arrangement, 9, box[1]))
    heights = np.sort(read_starts(starts))[::-1]
    numbers = list(np.unique(np.linspace(0, len(heights) - 1, MOST_PANELS).round().astype(int)))
    paths = arrangement.paths("y0", heights[numbers],
                              points=min(400 + 50 * len(arrangement.boxes), 4000))
    columns = int(np.ceil(np.sqrt(len(numbers))))
    rows = -(-len(numbers) // columns)
    cells = np.arange(1, rows * columns + 1).reshape(rows, columns)
    overview, *panels = canvas.panels(
        11.5, 6.2, np.c_[np.zeros(rows, int), np.where(cells > len(numbers), -1, cells)],
        widths=[1.15 * columns, *[1] * columns])
    draw_overview(overview, arrangement, arrangement.cylinders(), heights, numbers, box)
    overview.set_title("streamlines in the bodies' frame", fontsize="medium")
    colours = path_colours(len(heights))
    for k, (axes, number, path) in enumerate(zip(panels, numbers, paths)):
        draw_one_path(axes, path, number + 1, colours[number], typeset(length_unit(arrangement)))
        if k + columns >= len(panels):
            axes.set_xlabel(overview.get_xlabel(), fontsize=8.5, labelpad=1)
        if k % columns == 0:
            axes.set_ylabel(overview.get_ylabel(), fontsize=8.5, labelpad=1)
    canvas.heading("paths in the laboratory", panels)
    canvas.key()
    return canvas.finish()
