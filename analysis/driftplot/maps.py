"""A sweep as a contour map, or as curves if it has too few rows for one."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from .style import line_style, new_figure
from .sweep import Array, Status, Sweep

QUANTITIES = ("area", "error", "mixing")
MARKS: dict[Status, dict[str, Any]] = {
    Status.PENDING: dict(marker=".", color="0.55", linewidths=0),
    Status.INEXACT: dict(marker="o", facecolors="none", edgecolors="black"),
    Status.FAILED: dict(marker="x", color="black")}
INFINITE: dict[str, Any] = dict(marker="^", color="black", s=22, label="infinite",
                                zorder=3, clip_on=False)
STEPS = np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75,
                  1, 1.5, 2, 3, 5, 10, 30, 100])


@dataclass
class Grid:
    """A sweep's values with both axes in order."""
    axes: list[Array]
    labels: list[str]
    values: Array
    status: Array
    label: str


def _grid(sweep: Sweep, quantity: str) -> Grid:
    pair, polar = sweep.cylinders is None, sweep.names[0] == "separation"
    values, label = {
        "area": (sweep.area / sweep.own_area,
                 r"$D\,/\,2\pi$" if pair else r"$D\,/\,\sum\pi a^2$"),
        "error": (np.maximum(sweep.error, 1e-16), r"$|D\,/\,$added mass$\,-\,1|$"),
        "mixing": (sweep.mixing, r"$\int\xi^2\,dy_\infty$")}[quantity]
    labels = (["$r$", r"$\lambda$ (degrees)"] if polar else
              [r"$r\cos\lambda$", r"$r\sin\lambda$"] if pair else
              ["stretch along the motion, dx", "stretch across the motion, dy"])
    x, columns = np.unique(sweep.x, return_index=True)
    y, rows = np.unique(sweep.y, return_index=True)
    order = np.ix_(rows, columns)
    return Grid([x, np.degrees(y) if polar else y], labels, values[order],
                sweep.status[order], label)


def _is_geometric(axis: Array) -> bool:
    return bool(axis[0] > 0 and axis[-1] > 20 * axis[0]
                and np.median(axis) < axis[-1] / 4)


def _area_levels(values: Array) -> tuple[Array, Any]:
    """Closer together near 1, where most of a map lies; blue below, red above."""
    def side(reach: float, least: float) -> Array:
        steps = STEPS[:int(np.searchsorted(STEPS, reach)) + 1]
        return steps[steps >= least] if reach > 0 else STEPS[:0]

    low, high = 1 - values.min(), values.max() - 1
    least = STEPS[max(0, np.searchsorted(STEPS, max(low, high)) - 7)]
    below, above = side(low, least), side(high, least)
    shades = max(len(below), len(above), 1)
    places = np.r_[-np.arange(max(len(below), 1))[::-1] - 0.7,
                   np.arange(max(len(above), 1)) + 0.7]
    levels = np.r_[1 - (below[::-1] if len(below) else least), 1,
                   1 + (above if len(above) else least)]
    if np.sum((values.min() < levels) & (levels < values.max())) < 4 and np.ptp(values):
        levels = 1 + MaxNLocator(10).tick_values(-low, high)  # a close-up has even steps
        places, shades = (levels[1:] + levels[:-1]) / 2 - 1, np.abs(levels - 1).max()
    return levels, ListedColormap(colormaps["RdBu_r"](0.5 + 0.42 * places / shades))


def _levels(values: Array, quantity: str) -> tuple[Array, Any]:
    if quantity == "area":
        return _area_levels(values)
    if quantity == "error":
        first, last = np.log10([values.min(), values.max()])
        levels = 10 ** np.arange(max(np.floor(first), np.ceil(last) - 4),
                                 np.ceil(last) + 1)
    else:  # mixing has no bound near contact
        levels = MaxNLocator(12).tick_values(values.min(), 1.001 * min(
            np.percentile(values, 97), 5 * np.median(values), 1e3 * values.min()))
    return levels if len(levels) > 1 else levels * [0.1, 1], colormaps["viridis"]


def _draw_contours(figure: Any, axes: Any, grid: Grid, quantity: str) -> None:
    values = np.ma.masked_invalid(grid.values)
    if not values.count():
        axes.set_title("every cell overlaps" if np.all(grid.status == Status.OVERLAP)
                       else "no cell has a value")
        return
    levels, colours = _levels(values.compressed(), quantity)
    extend = {"area": "neither", "error": "min", "mixing": "max"}[quantity]
    norm = BoundaryNorm(levels, colours.N, extend=extend)
    if quantity == "error" or np.any(grid.status == Status.PENDING):
        # Errors are noise, and a cell with no finished neighbour has no contour.
        shown = axes.pcolormesh(*grid.axes, values, cmap=colours, norm=norm,
                                shading="nearest", rasterized=True)
    else:
        shown = axes.contourf(*grid.axes, np.minimum(values, 1.1 * levels[-1]), levels,
                              cmap=colours, norm=norm, extend=extend)
    figure.colorbar(shown, ax=axes, label=grid.label, ticks=levels, format="%g")
    crossed = [v for v in levels if values.min() < v < values.max()]
    if quantity == "area" and crossed:
        axes.contour(*grid.axes, values, crossed, colors="black",
                     linewidths=[2.4 if v == 1 else 0.6 for v in crossed],
                     linestyles=["dashed" if v < 1 else "solid" for v in crossed])


def _draw_map(figure: Any, axes: Any, grid: Grid, quantity: str, polar: bool) -> None:
    _draw_contours(figure, axes, grid, quantity)
    x, y = np.meshgrid(*grid.axes)
    size = np.clip((220 / max(grid.values.shape)) ** 2, 1, 30)
    for status, mark in MARKS.items():
        which = grid.status == status
        if which.any():
            axes.scatter(x[which], y[which], size if status == Status.PENDING else 22,
                         label=status.name.lower(), zorder=3, clip_on=False,
                         rasterized=which.sum() > 2000, **mark)
    endless = np.isinf(grid.values)
    if endless.any():
        axes.scatter(x[endless], y[endless], **INFINITE)
    scales = ["log" if _is_geometric(axis) else "linear" for axis in grid.axes]
    axes.set(xscale=scales[0], yscale=scales[1], xlabel=grid.labels[0],
             ylabel=grid.labels[1], xlim=grid.axes[0][[0, -1]],
             ylim=grid.axes[1][[0, -1]])
    shape = np.ptp(grid.axes[0]) / np.ptp(grid.axes[1])
    if not polar and "log" not in scales and 0.1 < shape < 10:
        axes.set_aspect("equal")


def _draw_curves(axes: Any, grid: Grid, quantity: str) -> None:
    along = int(len(grid.axes[1]) > len(grid.axes[0]))
    values, status = (a.T if along else a for a in (grid.values, grid.status))
    x, name = grid.axes[along], grid.labels[1 - along]
    for i, (fixed, row) in enumerate(zip(grid.axes[1 - along], values)):
        axes.plot(x, row, marker="." if len(x) < 40 else "", **line_style(i),
                  label=f"{name} = {fixed:.6g}")
    for kind, mark in MARKS.items():
        rows, columns = np.nonzero(status == kind)
        if len(rows):  # a cell with no value is marked at the foot
            placed = kind == Status.INEXACT
            axes.scatter(x[columns], values[rows, columns] if placed else 0.02 + 0 * rows,
                         transform=axes.transData if placed else axes.get_xaxis_transform(),
                         label=kind.name.lower(), zorder=3, **mark)
    endless = np.isinf(values).any(axis=0)
    if endless.any():
        axes.scatter(x[endless], 1 + 0 * x[endless], **INFINITE,
                     transform=axes.get_xaxis_transform())
    if quantity == "area":
        axes.axhline(1, color="black", linewidth=0.8)
    elif np.ma.masked_invalid(values).max() > 10 * np.ma.masked_invalid(values).min():
        axes.set_yscale("log")
    axes.set(xlabel=grid.labels[along], ylabel=grid.label,
             xscale="log" if _is_geometric(x) else "linear")


def plot_map(sweep: Sweep, quantity: str = "area") -> Any:
    """A figure of one of QUANTITIES. Overlap is blank, and other trouble marked."""
    grid, figure = _grid(sweep, quantity), new_figure(5.8)
    axes = figure.add_subplot()
    few, many = sorted(grid.values.shape)
    if few == 1 or (few <= 3 and many > 3 * few):
        _draw_curves(axes, grid, quantity)
    else:
        _draw_map(figure, axes, grid, quantity, sweep.names[0] == "separation")
        if sweep.cylinders is None and sweep.names[0] == "dx":  # contact
            axes.add_patch(Circle((0, 0), 2, fill=False, color="0.4", linewidth=0.8))
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", framealpha=0.95)
    return figure
