"""Particle paths in the laboratory, with the streamlines of the moving frame."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from .bodies import body_size, fluid_on_axis, view
from .program import Arrangement, Bodies, as_arrangement
from .style import COLOURS, draw_bodies, new_figure
from .sweep import Array

MOST_PANELS = 12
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


def draw_one_path(axes: Any, path: Array, number: int, colour: str) -> None:
    """The path fills its panel, with x and y to one scale."""
    x, y = path["x"], path["y"]
    draw_path(axes, x, y, colour, 3)
    axes.plot(x[0], y[0], **BEFORE)
    axes.plot(x[-1], y[-1], **AFTER)
    axes.plot(0, path["y0"][0], **NOW)
    half = 0.58 * max(np.ptp(x), np.ptp(y)) or 1
    xlim, ylim = ((k.min() + k.max()) / 2 + np.array([-half, half]) for k in (x, y))
    axes.set(aspect="equal", xlim=xlim, ylim=ylim)
    axes.locator_params(nbins=3)
    axes.tick_params(labelsize=7, length=2, pad=1.5)
    axes.set_title(rf"{number}:  $y_0$ = {path['y0'][0]:.3g},  $\xi$ = {path['xi'][0]:.3g}",
                   fontsize=8.5, pad=3)


def draw_overview(axes: Any, arrangement: Arrangement, cylinders: Array, starts: Array,
                  numbers: Sequence[int]) -> None:
    """The moving frame, in which each particle runs along a streamline."""
    x, y = view(arrangement, 2)
    size = body_size(arrangement)
    x = np.array([min(x[0], -2 * size), max(x[1], 2 * size)])
    y = np.array([min(y[0], starts.min() - size), max(y[1], starts.max() + size)])
    times = np.linspace(-x[1] - 20 * size, -x[0] + 20 * size, 1200)
    draw_bodies(axes, arrangement)
    for path, colour in zip(arrangement.paths("y0", starts, times=times),
                            path_colours(len(starts))):
        along = path["x"] - path["t"]
        shown = (x[0] - size < along) & (along < x[1] + size)
        if shown.any():
            draw_path(axes, along[shown], path["y"][shown], colour, 2, 1)
    for number in numbers:
        axes.annotate(str(number + 1), (0, starts[number]), (7, 0), textcoords="offset points",
                      fontsize=8, va="center", zorder=5,
                      bbox=dict(boxstyle="round,pad=0.1", color="white", alpha=0.8))
    axes.plot(0 * starts, starts, label="at $t = 0$", **NOW)
    axes.plot([], [], label="long before", **BEFORE)
    axes.plot([], [], label="long after", **AFTER)
    for i, ends in enumerate(two_loop_ranges(arrangement)):
        axes.plot([0, 0], ends, color="0.2", linewidth=3.5, solid_capstyle="butt",
                  zorder=3, label=None if i else
                  "starts with two loops" if len(cylinders) == 2 else "two or more loops")
    axes.set(aspect="equal", xlim=x, ylim=y, xlabel="$x$", ylabel="$y$")


def plot_paths(arrangement: Bodies, starts: Array | None = None) -> Any:
    """The streamlines of the moving frame, and beside them each particle's path in the
    laboratory, in a panel of its own. Of many particles, MOST_PANELS get one."""
    arrangement = as_arrangement(arrangement)
    arrangement.refuse_tracks("paths")
    arrangement.refuse_space("paths", "sheet or displacement")
    arrangement = arrangement.for_picture()
    cylinders = arrangement.cylinders()
    if starts is None:
        starts = np.concatenate(spread_starts(arrangement, 9))
    starts = np.sort(starts)[::-1]
    numbers = list(np.unique(np.linspace(0, len(starts) - 1, MOST_PANELS).round().astype(int)))
    columns = int(np.ceil(np.sqrt(len(numbers))))
    rows = -(-len(numbers) // columns)
    figure = new_figure(11.5, 5.8)
    left, right = figure.subfigures(1, 2, width_ratios=(1, 1.2))
    left.suptitle("streamlines in the bodies' frame", fontsize="medium")
    right.suptitle("paths in the laboratory", fontsize="medium")
    overview = left.add_subplot()
    draw_overview(overview, arrangement, cylinders, starts, numbers)
    overview.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncol=2, fontsize="small",
                    frameon=False)
    colours = path_colours(len(starts))
    for i, (number, path) in enumerate(zip(numbers, arrangement.paths(
            "y0", starts[numbers], points=500))):
        draw_one_path(right.add_subplot(rows, columns, i + 1), path, number + 1, colours[number])
    return figure
