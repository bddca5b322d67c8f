"""Particle paths in the laboratory, with the streamlines of the moving frame."""
from __future__ import annotations

from typing import Any

import numpy as np

from .program import Arrangement
from .style import BLUE, VERMILION, draw_cylinders, new_figure
from .sweep import Array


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


def spread_starts(cylinders: Array, count: int, margin: float = 1.6) -> list[Array]:
    """About `count` values of y0, in an array for each stretch of fluid."""
    intervals = fluid_intervals(cylinders, margin)
    step = sum(b - a for a, b in intervals) / count
    return [np.linspace(a + min(step, b - a) / 8, b - min(step, b - a) / 8,
                        max(2, round((b - a) / step))) for a, b in intervals]


def two_loop_ranges(arrangement: Arrangement, cylinders: Array) -> list[Array]:
    """The stretches of y0 whose paths have more than one loop."""
    ranges = []
    for starts in spread_starts(cylinders, 240, 2.5):
        many = arrangement.run("trace", y0=starts, points=1)["loops"] > 1
        edges = np.flatnonzero(np.diff(np.r_[0, many, 0])).reshape(-1, 2)
        ranges += [starts[[first, last - 1]] for first, last in edges]
    return ranges


def draw_streamlines(axes: Any, arrangement: Arrangement, cylinders: Array) -> None:
    along, across = bounds(cylinders, 1.5)
    across += np.array([-0.5, 0.5]) * max(0, 0.6 * np.ptp(along) - np.ptp(across))
    x, y = (np.linspace(low, high, 110) for low, high in (along, across))
    psi = arrangement.run("velocity", x=x, y=y)["psi"].reshape(len(y), len(x))
    axes.contour(x, y, np.ma.masked_invalid(psi), np.linspace(-y[-1], -y[0], 24),
                 colors="0.3", linewidths=0.5, linestyles="solid", zorder=1)
    draw_cylinders(axes, cylinders)
    axes.set(aspect="equal", xticks=[], yticks=[])
    axes.set_title("moving frame", fontsize="small", pad=3)


def plot_paths(arrangement: Arrangement, starts: Array | None = None) -> Any:
    """Circles mark the particles at t = 0, when the cylinders are as drawn."""
    cylinders = arrangement.cylinders()
    if starts is None:
        starts = np.concatenate(spread_starts(cylinders, 10 + 2 * min(len(cylinders), 8)))
    paths = arrangement.paths("y0", starts, points=500)
    figure = new_figure(7.4, 5.2)
    axes = figure.add_subplot()
    # A cylinder far from every path is left to the inset.
    reach = max(3 * np.ptp(bounds(cylinders, 1)[1]), *(np.abs(p["x"]).max() for p in paths))
    draw_cylinders(axes, cylinders[np.abs(cylinders["x"]) < reach])
    for path in paths:
        axes.plot(path["x"], path["y"], linewidth=0.9, color=VERMILION)
    axes.plot(0 * starts, starts, "o", markersize=3.5, markerfacecolor="white",
              markeredgecolor="black", markeredgewidth=0.7, zorder=4, label="$t = 0$")
    for i, ends in enumerate(two_loop_ranges(arrangement, cylinders)):
        axes.plot([0, 0], ends, color=BLUE, linewidth=3, solid_capstyle="butt",
                  zorder=3, label=None if i else
                  "two loops" if len(cylinders) == 2 else "two or more loops")
    axes.set(aspect="equal", xlabel="$x$", ylabel="$y$")
    axes.autoscale_view()
    left, right = axes.get_xlim()
    room = 0.55 * max(right - left, np.ptp(axes.get_ylim()))  # for the inset
    axes.set_xlim(left, right + room)
    part = room / (right + room - left)
    inset = axes.inset_axes((1 - part, 0.48, part - 0.02, 0.45), anchor="NE")
    draw_streamlines(inset, arrangement, cylinders)
    axes.legend(loc="lower right", fontsize="small")
    return figure
