"""A sweep as a contour map, or as curves if it has too few rows for one."""
from __future__ import annotations

import functools
from typing import Any, Literal, Mapping, Sequence

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Circle

from darwindrift import Flow
from darwindrift.contents import is_dataset
from darwindrift.progress import progress_bar
from darwindrift.values import real_number

from .canvas import Canvas
from .contact import CONTACT, can_reach_contact, computed_surface, surface
from .levels import Levels, choose_levels
from .program import Arrangement, SweepLike, is_sweep
from .quantities import (OVER_APART, QUANTITIES, Grid, default_quantity, is_pair, make_grid,
                         passage_mixing)
from .stored import of_tracks
from .style import line_style, log_ticks
from .sweep import Array, DriftError, Status, Sweep, as_sweep

__all__ = ["QUANTITIES", "plot_map", "plot_pair_maps"]

MARKS: dict[Status, dict[str, Any]] = {
    Status.PENDING: dict(marker=".", color="0.55", linewidths=0),
    Status.INEXACT: dict(marker="o", facecolors="none", edgecolors="black"),
    Status.FAILED: dict(marker="x", color="black")}
INFINITE: dict[str, Any] = dict(marker="^", color="black", s=22, label="infinite", zorder=3)
SLIMMEST = 2.6
MASKED = -1  # in the place of a status
Surface = tuple[Any, Array]  # triangles, and the values at their corners


def _scale(axis: Array) -> str:
    """Logarithmic if that spreads the cells much more evenly, as it does those of a geomspace."""
    def widest_gap(places: Array) -> float:
        return float(np.diff(places).max() / np.ptp(places))

    is_wide = len(axis) > 2 and axis[0] > 0 and axis[-1] >= 2 * axis[0]
    return "log" if is_wide and widest_gap(np.log(axis)) < 0.8 * widest_gap(axis) else "linear"


def _set_log_ticks(axes: Any, view: Array | None) -> None:
    """Over few decades, powers of ten alone would be too few to read."""
    for number, name in enumerate("xy"):
        axis = getattr(axes, name + "axis")
        if axis.get_scale() == "log":
            if view is not None and view[number, 0] > 0:  # the canvas refuses any other
                axes.set(**{name + "lim": view[number]})
            if np.ptp(np.log10(axis.get_view_interval())) < 3:
                log_ticks(axis)


def _true_shape(grid: Grid, sweep: Sweep, view: Array | None) -> float | None:
    """The width over the height of a map whose axes have one scale. That is so for dx and dy,
    unless the map would be too slim to read."""
    width, height = (float(np.ptp(ends)) for ends in (grid.axes if view is None else list(view)))
    is_true = (sweep.names == ("dx", "dy") and "log" not in map(_scale, grid.axes)
               and 1 / SLIMMEST <= width / height <= SLIMMEST)
    return width / height if is_true else None


def _noise(grid: Grid, values: Array) -> float:
    """The error that a picture must not go below: the worst of the cells that are done. mixing
    has no bound, so its error is taken at the low end, where the levels are."""
    known = np.isfinite(values) & np.isfinite(grid.errors)
    done = known & (grid.status == Status.DONE)
    usual = (done if done.any() else known) & (values <= 5 * np.median(values[np.isfinite(values)]))
    return float(grid.errors[usual].max(initial=0))


def _add_colour_bar(canvas: Canvas, levels: Levels, extend: str, label: str) -> None:
    """It counts the levels, since their values may differ only in the last digits."""
    places = np.arange(len(levels.values))
    scale = ScalarMappable(BoundaryNorm(places, levels.colours.N, extend=extend), levels.colours)
    bar = canvas.colour_bar(scale, label=label, ticks=places)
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


def _draw_surface(axes: Any, surface: Surface, levels: Levels, extend: str) -> None:
    axes.tricontourf(*surface, levels.values, **_band_colours(levels, extend))
    _draw_lines(functools.partial(axes.tricontour, surface[0]), surface[1], levels)


def _corner_counts(chosen: Array) -> Array:
    """For each mesh, which is a square of four cells, how many of those are chosen."""
    ones = chosen.astype(int)
    return ones[1:, 1:] + ones[1:, :-1] + ones[:-1, 1:] + ones[:-1, :-1]


def _has_triangle(values: Array) -> bool:
    """Whether three corners of any mesh have values, as a contour needs."""
    return bool(np.any(_corner_counts(~np.ma.getmaskarray(values)) >= 3))


def _on_the_line(undecided: Array, values: Array, errors: Array) -> Array:
    """The cells within their error of 1 through which the contour of 1 simply runs, as it does
    through the circles in a map over aspect. They fill no mesh, and the slope to a neighbour
    places the contour to within a fifth of a step."""
    fills_mesh = _corner_counts(np.pad(_corner_counts(undecided) == 4, 1)) > 0
    off = np.pad(np.ma.filled(np.abs(values - 1), 0), 1)
    rise = np.max([off[2:, 1:-1], off[:-2, 1:-1], off[1:-1, 2:], off[1:-1, :-2]], axis=0)
    return np.asarray(undecided & ~fills_mesh & (errors <= rise / 5))


def _draw_contours(canvas: Canvas, axes: Any, grid: Grid, surface: Surface | None) -> None:
    quantity = grid.style
    values = np.ma.masked_invalid(surface[1] if surface else grid.values)
    if not values.count():
        return
    noise = _noise(grid, grid.values)
    levels = choose_levels(values.compressed(), noise, quantity)
    extend = "neither" if levels.flat else dict(mixing="max", error="min").get(quantity, "neither")
    style = _band_colours(levels, extend)
    _add_colour_bar(canvas, levels, extend, grid.label)
    if levels.flat:
        axes.set_title(f"constant within its error of {noise:.0e}", fontsize="medium")
    if surface:
        _draw_surface(axes, surface, levels, extend)
        return
    # An inexact cell whose error spans a band keeps only its mark.
    values[grid.errors > max(noise, np.diff(levels.values).min())] = np.ma.masked
    lines = values.copy()
    if quantity == "ratio" and not levels.flat:
        # Where a cell cannot tell its value from 1, neither does the picture.
        undecided = np.ma.filled(np.abs(values - 1) <= grid.errors, False)
        values[undecided] = lines[undecided] = 1
        undecided &= ~_on_the_line(undecided, values, grid.errors)
        lines[undecided] = np.ma.masked
    if quantity == "error" or np.any(grid.status == Status.PENDING) or not _has_triangle(values):
        # Errors are noise, and a cell with no finished neighbour has no contour.
        axes.pcolormesh(*grid.axes, values, shading="nearest", rasterized=True, **style)
    elif values.count():
        shown = np.minimum(values, 1.1 * levels.values[-1]) if quantity == "mixing" else values
        axes.contourf(*grid.axes, shown, levels.values, extend=extend, **style)
    if quantity == "ratio" and not levels.flat and lines.count():
        if undecided.any():
            axes.pcolormesh(*grid.axes, np.ma.masked_array(undecided, ~undecided),
                            shading="nearest", cmap=ListedColormap(["0.88"]), rasterized=True)
            axes.fill([], [], color="0.88", label="within its error of 1")
        _draw_lines(functools.partial(axes.contour, *grid.axes), lines, levels)


def _draw_map(axes: Any, grid: Grid, sweep: Sweep, view: Array | None) -> None:
    """The marks, the frame and a pair's circle of contact. A mark on the frame shows whole."""
    x, y = np.meshgrid(*grid.axes)
    shown = True if view is None else np.all(
        [(low <= each) & (each <= high) for each, (low, high) in zip((x, y), view)], axis=0)
    size = np.clip((220 / max(grid.values.shape)) ** 2, 1, 30)
    for status, mark in MARKS.items():
        which = (grid.status == status) & shown
        if which.any():
            axes.scatter(x[which], y[which], size if status == Status.PENDING else 22,
                         label=status.name.lower(), zorder=3, clip_on=False,
                         rasterized=which.sum() > 2000, **mark)
    endless = np.isinf(grid.values) & shown
    if endless.any():
        axes.scatter(x[endless], y[endless], clip_on=False, **INFINITE)
    scales = [_scale(axis) for axis in grid.axes]
    axes.set(xscale=scales[0], yscale=scales[1], xlabel=grid.labels[0],
             ylabel=grid.labels[1], xlim=grid.axes[0][[0, -1]],
             ylim=grid.axes[1][[0, -1]])
    if _true_shape(grid, sweep, view):
        axes.set_aspect("equal")
    if sweep.names == ("dx", "dy") and is_pair(sweep) and np.all(
            np.where(grid.status == Status.OVERLAP, np.hypot(x, y) < 2.001,
                     np.isnan(grid.values) | (np.hypot(x, y) > 1.999))):  # unless it was rescaled
        axes.add_patch(Circle((0, 0), 2, fill=False, color="0.4", linewidth=0.8))


def _hide_noise(axes: Any, grid: Grid) -> None:
    """Keeps the values' error below the width of a line."""
    finite = grid.values[np.isfinite(grid.values)]
    half = 150 * _noise(grid, grid.values) if len(finite) else 0
    if len(finite) and np.ptp(axes.get_ylim()) / 2 < half < np.median(finite) / 2:
        axes.set_ylim(np.median(finite) + np.array([-half, half]))


def _draw_curves(axes: Any, grid: Grid, with_errors: bool, view: Array | None) -> None:
    along = int(len(grid.axes[1]) > len(grid.axes[0]))
    values, errors, status = (a.T if along else a for a in (grid.values, grid.errors, grid.status))
    x = grid.axes[along]
    for i, (name, row) in enumerate(zip(grid.cuts[1 - along], values)):
        axes.plot(x, row, marker="." if len(x) < 40 else "", **line_style(i),
                  label=name)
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
    if view is not None:
        endless &= (view[0, 0] <= x) & (x <= view[0, 1])
    if endless.any():
        axes.scatter(x[endless], 1 + 0 * x[endless], clip_on=False, **INFINITE,
                     transform=axes.get_xaxis_transform())
    if grid.style == "ratio":
        axes.axhline(1, color="black", linewidth=0.8)
    elif np.ma.masked_invalid(values).max() > 10 * np.ma.masked_invalid(values).min() > 0:
        axes.set_yscale("log")
    if not with_errors:
        _hide_noise(axes, grid)
    elif axes.get_yscale() == "linear":
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.set(xlabel=grid.labels[along], ylabel=grid.label, xscale=_scale(x))


def _sweep_to_draw(data: Any) -> Sweep:
    if isinstance(data, (Flow, Arrangement)):
        raise DriftError("a map is of a sweep over many flows, and this is one flow; give it the "
                         "Dataset from run_sweep(flow, dx=..., dy=...)")
    if not is_dataset(data) or "status" not in data or data["status"].dtype.kind != "f":
        return as_sweep(data)
    # `where` has masked some cells. They are blank, and not marked as pending.
    sweep = as_sweep(data.assign(status=data["status"].fillna(MASKED)))
    if sweep.names == ("dx", "dy") and is_pair(sweep):
        inside = np.hypot(*np.meshgrid(sweep.x, sweep.y)) < CONTACT
        sweep.status[inside & (sweep.status == MASKED)] = Status.OVERLAP
    return sweep


def _filled_to_contact(sweep: Sweep, contact: SweepLike | Literal[False] | None, quantity: str,
                       distance: float | None) -> Surface | None:
    if contact is None and quantity in ("area", "volume_ratio") and can_reach_contact(sweep):
        return computed_surface(sweep)
    if contact is None or contact is False:
        return None
    rim = _sweep_to_draw(contact)
    if quantity != "passage_mixing":
        return surface(sweep, rim)
    assert sweep.distances is not None  # make_grid has checked that
    length = sweep.distances[0] if distance is None else distance
    if rim.distances is None or not np.isclose(rim.distances, length, 1e-4, 0).any():
        raise DriftError(f"the sweep of --contact has no passage of length {length:g}")
    return surface(sweep, rim, lambda cells: passage_mixing(cells, length).values)


def _along_third_dimension(sweep: Sweep, distance: float | None,
                           duration: float | None) -> float | None:
    if duration is not None and not of_tracks(sweep):
        raise DriftError("--duration is for a sweep of tracks, and this is not one")
    if duration is not None and distance is not None:
        raise DriftError("a sweep of tracks takes one --duration, and no --distance")
    if duration is not None:
        return real_number("duration", duration)
    return None if distance is None else real_number("distance", distance)


@progress_bar("drawing")
def plot_map(sweep: SweepLike, quantity: str | None = None,
             contact: SweepLike | Literal[False] | None = None, distance: float | None = None, *,
             duration: float | None = None, ax: Any = None, view: Sequence[float] | None = None,
             title: str | None = None) -> Any:
    """Draws a sweep as contours, or as curves if it has few rows, and returns the figure.

    Cells whose bodies overlap are blank, and those that are not done are marked.

    Parameters
    ----------
    sweep : Dataset, Sweep or path
        From run_sweep or open_sweep. It may have been sliced, or cut to one row, by sel or isel.
    quantity : str, optional
        "mixing", "passage_mixing", "error", or any other measured map of the sweep. The default,
        "area" or "volume_ratio", is the drift area or volume D over that of the same bodies far
        apart; for tracks it is the mixing. `data.area.plot()` draws the area itself.
    contact : Dataset, Sweep, path or False, optional
        A sweep over angle at a separation of 2, which fills a pair's map up to the circle of
        contact. Without it the values on that circle are computed, for a finished map of D whose
        steps are at most 0.75. False draws the cells alone.
    distance, duration : float, optional
        Which passage, or which window of tracks, if the sweep has several.
    ax : Matplotlib axes, optional
        Where to draw. By default the picture has a figure of its own.
    view : (x0, x1, y0, y1), optional
        The ranges of the axes, as they are labelled: an angle is in degrees.
    title : str, optional

    Examples
    --------
    >>> from darwindrift import run_sweep
    >>> data = run_sweep(dx=[3, 4, 5], dy=[0, 1, 2, 3], engine="fast")
    >>> figure = plot_map(data)
    """
    canvas, sweep = Canvas(ax, title, view), _sweep_to_draw(sweep)
    distance = _along_third_dimension(sweep, distance, duration)
    quantity = default_quantity(sweep) if quantity is None else quantity
    if not isinstance(quantity, str):
        raise DriftError(f"quantity must be a name, and not a {type(quantity).__name__}; a sweep "
                         "along the circle is given as contact=")
    grid = make_grid(sweep, quantity, distance)
    few, many = sorted(grid.values.shape)
    as_curves = few == 1 or (few <= 3 and many > 3 * few)
    if contact is not None and contact is not False and (as_curves or grid.style != "ratio"):
        raise DriftError("--contact is for a contour map of the area, of volume_ratio or of "
                         "passage_mixing")
    filled = None if as_curves else _filled_to_contact(sweep, contact, quantity, distance)
    shape = not as_curves and _true_shape(grid, sweep, canvas.view)
    axes = canvas.axes(min(1.8 + 4 * max(shape or 1, 1), 9.8), 4.6)
    if as_curves:
        _draw_curves(axes, grid, of_tracks(sweep), canvas.view)
    else:
        _draw_contours(canvas, axes, grid, filled)
        _draw_map(axes, grid, sweep, canvas.view)
    if np.isnan(grid.values).all():
        axes.set_title("every cell overlaps" if np.all(grid.status == Status.OVERLAP)
                       else "no cell has a value", fontsize="medium")
    _set_log_ticks(axes, canvas.view)
    if as_curves and axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", framealpha=0.95)
    elif not as_curves:
        canvas.key()
    return canvas.finish()


def _pair_map(given: Any) -> tuple[Sweep, Grid, Surface]:
    has_rim = isinstance(given, (tuple, list)) and len(given) == 2
    sweep = _sweep_to_draw(given[0] if has_rim else given)
    quantity = default_quantity(sweep)
    filled = _filled_to_contact(sweep, given[1] if has_rim else None, quantity, None)
    if not filled:
        raise DriftError("plot_pair_maps draws finished maps of two unit cylinders or spheres over "
                         "dx and dy, which meet the circle of contact; one with steps of over 0.75 "
                         "needs finer steps, or to be given as (data, rim), where rim is a sweep "
                         "over angle at separation=2")
    return sweep, make_grid(sweep, quantity, None), filled


@progress_bar("drawing")
def plot_pair_maps(pairs: Mapping[str, SweepLike | tuple[SweepLike, SweepLike]], *, ax: Any = None,
                   view: Sequence[float] | None = None, title: str | None = None) -> Any:
    """Draws pairs' maps of D side by side, with one scale of colours, and returns the figure.

    Parameters
    ----------
    pairs : mapping
        From each panel's title to a sweep over dx and dy, or to (sweep, contact), as for plot_map.
    ax, view, title : optional
        As for plot_map. The panels share the place of `ax`.
    """
    canvas = Canvas(ax, title, view)
    if not isinstance(pairs, Mapping) or is_sweep(pairs) or not pairs:
        raise DriftError('plot_pair_maps takes titles and their sweeps, as in {"cylinders": data, '
                         '"spheres": other}')
    maps = {name: _pair_map(given) for name, given in pairs.items()}
    levels = choose_levels(np.concatenate([filled[1] for _, _, filled in maps.values()]),
                           max(_noise(grid, grid.values) for _, grid, _ in maps.values()), "ratio")
    panels = canvas.panels(4.1 * len(maps) + 1.3, 4.4, [range(len(maps))])
    for axes, (name, (sweep, grid, filled)) in zip(panels, maps.items()):
        _draw_surface(axes, filled, levels, "neither")
        _draw_map(axes, grid, sweep, canvas.view)
        axes.set_title(f"{name}: {grid.label}", fontsize="medium")
    _add_colour_bar(canvas, levels, "neither", f"$D$ {OVER_APART}")
    return canvas.finish()
