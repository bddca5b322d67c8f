"""A sweep as a contour map, or as curves if it has too few rows for one."""
from __future__ import annotations

import functools
from typing import Any, Mapping

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Circle
from matplotlib.ticker import LogLocator

from .contact import surface
from .levels import Levels, choose_levels
from .quantities import (QUANTITIES, Grid, default_quantity, is_pair, make_grid, of_tracks,
                         passage_mixing)
from .style import line_style, new_figure
from .sweep import Array, DriftError, Status, Sweep

__all__ = ["QUANTITIES", "plot_map", "plot_pair_maps"]

MARKS: dict[Status, dict[str, Any]] = {
    Status.PENDING: dict(marker=".", color="0.55", linewidths=0),
    Status.INEXACT: dict(marker="o", facecolors="none", edgecolors="black"),
    Status.FAILED: dict(marker="x", color="black")}
INFINITE: dict[str, Any] = dict(marker="^", color="black", s=22, label="infinite",
                                zorder=3, clip_on=False)


def _is_geometric(axis: Array) -> bool:
    return bool(axis[0] > 0 and axis[-1] > 20 * axis[0]
                and np.median(axis) < axis[-1] / 4)


def _noise(grid: Grid, values: Array) -> float:
    """The error that a picture must not go below: the worst of the cells that are done. mixing
    has no bound, so its error is taken at the low end, where the levels are."""
    known = np.isfinite(values) & np.isfinite(grid.errors)
    done = known & (grid.status == Status.DONE)
    usual = (done if done.any() else known) & (values <= 5 * np.median(values[np.isfinite(values)]))
    return float(grid.errors[usual].max(initial=0))


def _add_colour_bar(figure: Any, axes: Any, levels: Levels, extend: str, label: str) -> None:
    """It counts the levels, since their values may differ only in the last digits."""
    places = np.arange(len(levels.values))
    scale = ScalarMappable(BoundaryNorm(places, levels.colours.N, extend=extend), levels.colours)
    bar = figure.colorbar(scale, ax=axes, label=label, ticks=places)
    bar.set_ticklabels(levels.labels())


def _draw_lines(contour: Any, values: Array, levels: Levels) -> None:
    crossed = [v for v in levels.values if values.min() < v < values.max()]
    if crossed:
        contour(values, crossed, colors="black",
                linewidths=[2.4 if v == 1 else 0.6 for v in crossed],
                linestyles=["dashed" if v < 1 else "solid" for v in crossed])


def _band_colours(levels: Levels, extend: str) -> dict[str, Any]:
    return dict(cmap=levels.colours,
                norm=BoundaryNorm(levels.values, levels.colours.N, extend=extend))


def _draw_surface(axes: Any, surface: tuple[Any, Array], levels: Levels, extend: str) -> None:
    axes.tricontourf(*surface, levels.values, **_band_colours(levels, extend))
    _draw_lines(functools.partial(axes.tricontour, surface[0]), surface[1], levels)


def _has_triangle(values: Array) -> bool:
    """Whether three corners of any mesh have values, as a contour needs."""
    known = (~np.ma.getmaskarray(values)).astype(int)
    return bool(np.any(known[1:, 1:] + known[1:, :-1] + known[:-1, 1:] + known[:-1, :-1] >= 3))


def _draw_contours(figure: Any, axes: Any, grid: Grid, surface: tuple[Any, Array] | None) -> None:
    quantity = grid.style
    values = np.ma.masked_invalid(surface[1] if surface else grid.values)
    if not values.count():
        axes.set_title("every cell overlaps" if np.all(grid.status == Status.OVERLAP)
                       else "no cell has a value")
        return
    noise = _noise(grid, grid.values)
    levels = choose_levels(values.compressed(), noise, quantity)
    extend = "neither" if levels.flat else dict(mixing="max", error="min").get(quantity, "neither")
    style = _band_colours(levels, extend)
    _add_colour_bar(figure, axes, levels, extend, grid.label)
    if levels.flat:
        axes.set_title(f"constant within its error of {noise:.0e}", fontsize="medium")
    if surface:
        _draw_surface(axes, surface, levels, extend)
        return
    # An inexact cell whose error spans a band keeps only its mark.
    values[grid.errors > max(noise, np.diff(levels.values).min())] = np.ma.masked
    lines = values.copy()
    if quantity == "area" and not levels.flat:
        # Where a cell cannot tell D from the cylinders' own area, neither does the picture.
        undecided = np.ma.filled(np.abs(values - 1) <= grid.errors, False)
        values[undecided] = lines[undecided] = 1
        around = np.pad(undecided, 1)  # a lone such cell is simply on the line
        undecided &= around[2:, 1:-1] | around[:-2, 1:-1] | around[1:-1, 2:] | around[1:-1, :-2]
        lines[undecided] = np.ma.masked
    if quantity == "error" or np.any(grid.status == Status.PENDING) or not _has_triangle(values):
        # Errors are noise, and a cell with no finished neighbour has no contour.
        axes.pcolormesh(*grid.axes, values, shading="nearest", rasterized=True, **style)
    elif values.count():
        shown = np.minimum(values, 1.1 * levels.values[-1]) if quantity == "mixing" else values
        axes.contourf(*grid.axes, shown, levels.values, extend=extend, **style)
    if quantity == "area" and not levels.flat and lines.count():
        if undecided.any():
            axes.pcolormesh(*grid.axes, np.ma.masked_array(undecided, ~undecided),
                            shading="nearest", cmap=ListedColormap(["0.93"]), rasterized=True)
        _draw_lines(functools.partial(axes.contour, *grid.axes), lines, levels)


def _draw_map(axes: Any, grid: Grid, sweep: Sweep) -> None:
    """The marks, the frame and a pair's circle of contact."""
    same_unit = sweep.names == ("dx", "dy")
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
    if same_unit and "log" not in scales and 0.1 < shape < 10:
        axes.set_aspect("equal")
    if same_unit and is_pair(sweep):
        axes.add_patch(Circle((0, 0), 2, fill=False, color="0.4", linewidth=0.8))


def _hide_noise(axes: Any, grid: Grid) -> None:
    """Keeps the values' error below the width of a line."""
    finite = grid.values[np.isfinite(grid.values)]
    half = 150 * _noise(grid, grid.values) if len(finite) else 0
    if len(finite) and np.ptp(finite) < half < np.median(finite) / 2:
        axes.set_ylim(np.median(finite) + np.array([-half, half]))


def _draw_curves(axes: Any, grid: Grid, with_errors: bool) -> None:
    along = int(len(grid.axes[1]) > len(grid.axes[0]))
    values, errors, status = (a.T if along else a for a in (grid.values, grid.errors, grid.status))
    x, name = grid.axes[along], grid.labels[1 - along]
    for i, (fixed, row) in enumerate(zip(grid.axes[1 - along], values)):
        axes.plot(x, row, marker="." if len(x) < 40 else "", **line_style(i),
                  label=f"{name} = {fixed:.6g}" if name else None)
        if with_errors and errors[i].any():
            axes.errorbar(x, row, errors[i], fmt="none", ecolor=line_style(i)["color"],
                          elinewidth=0.9, capsize=2)
    marks = dict(MARKS)
    if with_errors:  # among tracks, nothing else shows which windows the full flow has refused
        marks[Status.OVERLAP] = dict(marker="s", color="0.6")
        axes.update_datalim(np.c_[x, x], updatey=False)
    for kind, mark in marks.items():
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
    if grid.style == "area":
        axes.axhline(1, color="black", linewidth=0.8)
    elif np.ma.masked_invalid(values).max() > 10 * np.ma.masked_invalid(values).min() > 0:
        axes.set_yscale("log")
    if not with_errors:
        _hide_noise(axes, grid)
    elif axes.get_yscale() == "linear":
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.set(xlabel=grid.labels[along], ylabel=grid.label,
             xscale="log" if _is_geometric(x) else "linear")
    for axis in (axes.xaxis, axes.yaxis):  # powers of ten alone would be too few to read
        if axis.get_scale() == "log" and np.ptp(np.log10(axis.get_view_interval())) < 2.5:
            axis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}",
                     minor_formatter="")


def _filled_to_contact(sweep: Sweep, contact: Sweep, quantity: str,
                       distance: float | None) -> tuple[Any, Array]:
    if quantity != "passage_mixing":
        return surface(sweep, contact)
    assert sweep.distances is not None  # make_grid has checked that
    length = sweep.distances[0] if distance is None else distance
    if contact.distances is None or not np.isclose(contact.distances, length, 1e-4, 0).any():
        raise DriftError(f"the sweep of --contact has no passage of length {length:g}")
    return surface(sweep, contact, lambda cells: passage_mixing(cells, length)[0])


def plot_map(sweep: Sweep, quantity: str | None = None, contact: Sweep | None = None,
             distance: float | None = None, *, duration: float | None = None) -> Any:
    """A figure of one of QUANTITIES, or of another map in the file: by default of the area, or in
    space of volume_ratio. Overlap is blank, and other trouble marked. `contact` is a polar sweep of
    touching bodies, which fills a pair's map of those or of passage_mixing up to the circle.
    `distance` chooses along the third dimension of a map such as passage_mixing. A sweep of
    tracks shows that map by default, and `duration` chooses."""
    if duration is not None and not of_tracks(sweep):
        raise DriftError("--duration is for a sweep of tracks, and this is not one")
    if duration is not None and distance is not None:
        raise DriftError("a sweep of tracks takes one --duration, and no --distance or --at")
    distance = distance if duration is None else duration
    quantity = default_quantity(sweep) if quantity is None else quantity
    grid, figure = make_grid(sweep, quantity, distance), new_figure(5.8)
    axes = figure.add_subplot()
    few, many = sorted(grid.values.shape)
    as_curves = few == 1 or (few <= 3 and many > 3 * few)
    if contact and (as_curves or grid.style != "area"):
        raise DriftError("--contact is for a contour map of the area, of volume_ratio or of "
                         "passage_mixing")
    if as_curves:
        _draw_curves(axes, grid, of_tracks(sweep))
    else:
        _draw_contours(figure, axes, grid,
                       _filled_to_contact(sweep, contact, quantity, distance) if contact else None)
        _draw_map(axes, grid, sweep)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", framealpha=0.95)
    return figure


def plot_pair_maps(pairs: Mapping[str, tuple[Sweep, Sweep]]) -> Any:
    """Maps of D side by side, up to contact, with one scale of colours. Each key is a title, and
    each value a pair's sweep over dx and dy with its sweep along the contact circle."""
    grids = [make_grid(sweep, default_quantity(sweep), None) for sweep, _ in pairs.values()]
    surfaces = [surface(*sweeps) for sweeps in pairs.values()]
    levels = choose_levels(np.concatenate([values for _, values in surfaces]),
                           max(_noise(grid, grid.values) for grid in grids), "area")
    figure = new_figure(4.1 * len(pairs) + 1.3, 4.4)
    panels = figure.subplots(1, len(pairs), squeeze=False)[0]
    for axes, (title, (sweep, _)), grid, filled in zip(panels, pairs.items(), grids, surfaces):
        _draw_surface(axes, filled, levels, "neither")
        _draw_map(axes, grid, sweep)
        axes.set_title(f"{title}: {grid.label}", fontsize="medium")
    _add_colour_bar(figure, panels, levels, "neither", "$D$ over that of the bodies far apart")
    return figure
