"""A sweep as a contour map, or as curves if it has too few rows for one."""
from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Circle

from .apart import mixing_apart
from .contact import surface
from .levels import Levels, choose_levels
from .style import line_style, new_figure
from .sweep import Array, DriftError, Status, Sweep

QUANTITIES = ("area", "error", "mixing", "passage_mixing")
MARKS: dict[Status, dict[str, Any]] = {
    Status.PENDING: dict(marker=".", color="0.55", linewidths=0),
    Status.INEXACT: dict(marker="o", facecolors="none", edgecolors="black"),
    Status.FAILED: dict(marker="x", color="black")}
INFINITE: dict[str, Any] = dict(marker="^", color="black", s=22, label="infinite",
                                zorder=3, clip_on=False)


@dataclass
class Grid:
    """A sweep's values with both axes in order."""
    axes: list[Array]
    labels: list[str]
    values: Array
    errors: Array
    status: Array
    label: str


def _is_pair(sweep: Sweep) -> bool:
    """Of unit circles, which is all that a file of format 1 holds without a table."""
    return sweep.area is not None and sweep.cylinders is None and bool(np.allclose(
        sweep.area_ratio * 2 * np.pi, sweep.area, equal_nan=True))


def _is_lone(sweep: Sweep) -> bool:
    return "wake" in sweep.names or (sweep.cylinders is not None and len(sweep.cylinders) == 1)


def _axis_label(sweep: Sweep, name: str) -> str:
    pair = sweep.cylinders is None or sweep.cylinders[:, :2].tolist() == [[0, 0], [-1, 1]]
    known = (dict(dx=r"$r\cos\lambda$", dy=r"$r\sin\lambda$") if pair else
             dict(dx="stretch along the motion, dx", dy="stretch across the motion, dy"))
    if "rotation" in sweep.names or "rotation" in sweep.attributes:
        known = dict(dx="stretch of the table's x, dx", dy="stretch of the table's y, dy")
    if "family" in sweep.attributes:  # its keys may mean something else
        return name + " (degrees)" * (name in sweep.angles)
    label = dict(known, separation="$r$", angle=r"$\lambda$",
                 wake="distance of the vortices, $r_0$").get(name, name)
    return label + " (degrees)" if name in sweep.angles else label


def _choose_item(name: str, key: str, listed: Array, at: float | None) -> int:
    """Along a map's third dimension. If that has one value, it need not be given."""
    near = np.full(len(listed), len(listed) == 1) if at is None else np.isclose(listed, at, 1e-4, 0)
    if not near.any():
        raise DriftError(f"{name} needs --distance or --at, with a {key} that the sweep has: "
                         + ", ".join(f"{value:g}" for value in listed))
    return int(near.argmax())


def _plain_map(sweep: Sweep, name: str, at: float | None) -> tuple[Array, Array | None, str]:
    values, errors = sweep.map(name), sweep.maps.get(name + "_error")
    if name not in sweep.lists:
        return values, errors, name
    key, listed = sweep.lists[name]
    item = _choose_item(name, key, listed, at)
    return (values[..., item], None if errors is None else errors[..., item],
            f"{name} at {key} = {listed[item]:g}")


def _passage_mixing(sweep: Sweep, distance: float | None) -> tuple[Array, Array, str]:
    if sweep.distances is None:
        raise DriftError("this sweep has no passage_mixing: it was made without a distance")
    item = _choose_item("passage_mixing", "distance", sweep.distances, distance)
    length = sweep.distances[item]
    if not length:
        raise DriftError("passage_mixing needs a positive --distance")
    values, errors = (sweep.map("passage_mixing" + end)[..., item] for end in ("", "_error"))
    if _is_lone(sweep):
        return values, errors, f"mixing at $L$ = {length:g}"
    apart = mixing_apart(sweep, length)
    return (values / apart, errors / apart,
            f"mixing at $L$ = {length:g}, over that of the bodies far apart")


def _quantity(sweep: Sweep, quantity: str,
              distance: float | None) -> tuple[Array, Array | None, str]:
    """Its values, their errors and its label."""
    if distance is not None and quantity != "passage_mixing" and quantity not in sweep.lists:
        raise DriftError(f"a distance is for passage_mixing and its like, and not for {quantity}")
    if sweep.area is None or quantity not in QUANTITIES:
        return _plain_map(sweep, quantity, distance)
    if quantity == "passage_mixing":
        return _passage_mixing(sweep, distance)
    if quantity == "area":
        return (sweep.area_ratio, sweep.map("area_error") * sweep.area_ratio / sweep.area,
                r"$D\,/\,2\pi$" if _is_pair(sweep) else "$D$ / area of the bodies")
    if quantity == "error":
        return np.maximum(sweep.error, 1e-16), None, r"$|D\,/\,$added mass$\,-\,1|$"
    return sweep.map("mixing"), sweep.mixing_error, r"$\int\xi^2\,dy_\infty$"


def _grid(sweep: Sweep, quantity: str, distance: float | None) -> Grid:
    values, errors, label = _quantity(sweep, quantity, distance)
    x, columns = np.unique(sweep.x, return_index=True)
    y, rows = np.unique(sweep.y, return_index=True)
    order = np.ix_(rows, columns)
    return Grid([np.degrees(axis) if name in sweep.angles else axis
                 for name, axis in zip(sweep.names, (x, y))],
                [_axis_label(sweep, name) for name in sweep.names], values[order],
                (np.zeros_like(values) if errors is None else errors)[order],
                sweep.status[order], label)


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


def _draw_contours(figure: Any, axes: Any, grid: Grid, quantity: str,
                   surface: tuple[Any, Array] | None) -> None:
    values = np.ma.masked_invalid(surface[1] if surface else grid.values)
    if not values.count():
        axes.set_title("every cell overlaps" if np.all(grid.status == Status.OVERLAP)
                       else "no cell has a value")
        return
    noise = _noise(grid, grid.values)
    levels = choose_levels(values.compressed(), noise, quantity)
    extend = "neither" if levels.flat else dict(mixing="max", error="min").get(quantity, "neither")
    style = dict(cmap=levels.colours,
                 norm=BoundaryNorm(levels.values, levels.colours.N, extend=extend))
    _add_colour_bar(figure, axes, levels, extend, grid.label)
    if levels.flat:
        axes.set_title(f"constant within its error of {noise:.0e}", fontsize="medium")
    if surface:
        axes.tricontourf(*surface, levels.values, **style)
        _draw_lines(functools.partial(axes.tricontour, surface[0]), surface[1], levels)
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
    if quantity == "error" or np.any(grid.status == Status.PENDING):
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


def _draw_map(axes: Any, grid: Grid, same_unit: bool) -> None:
    """The marks and the frame."""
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


def _hide_noise(axes: Any, grid: Grid) -> None:
    """Keeps the values' error below the width of a line."""
    finite = grid.values[np.isfinite(grid.values)]
    half = 150 * _noise(grid, grid.values) if len(finite) else 0
    if len(finite) and np.ptp(finite) < half < np.median(finite) / 2:
        axes.set_ylim(np.median(finite) + np.array([-half, half]))


def _draw_curves(axes: Any, grid: Grid, quantity: str) -> None:
    along = int(len(grid.axes[1]) > len(grid.axes[0]))
    values, status = (a.T if along else a for a in (grid.values, grid.status))
    x, name = grid.axes[along], grid.labels[1 - along]
    for i, (fixed, row) in enumerate(zip(grid.axes[1 - along], values)):
        axes.plot(x, row, marker="." if len(x) < 40 else "", **line_style(i),
                  label=f"{name} = {fixed:.6g}" if name else None)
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
    elif np.ma.masked_invalid(values).max() > 10 * np.ma.masked_invalid(values).min() > 0:
        axes.set_yscale("log")
    _hide_noise(axes, grid)
    axes.set(xlabel=grid.labels[along], ylabel=grid.label,
             xscale="log" if _is_geometric(x) else "linear")


def _filled_to_contact(sweep: Sweep, contact: Sweep, quantity: str,
                       distance: float | None) -> tuple[Any, Array]:
    if quantity == "area":
        return surface(sweep, contact)
    assert sweep.distances is not None  # _grid has checked that
    length = sweep.distances[0] if distance is None else distance
    if contact.distances is None or not np.isclose(contact.distances, length, 1e-4, 0).any():
        raise DriftError(f"the sweep of --contact has no passage of length {length:g}")
    return surface(sweep, contact, lambda cells: _passage_mixing(cells, length)[0])


def plot_map(sweep: Sweep, quantity: str = "area", contact: Sweep | None = None,
             distance: float | None = None) -> Any:
    """A figure of one of QUANTITIES, or of another map in the file. Overlap is blank, and other
    trouble marked. `contact` is a polar sweep of touching cylinders, which fills a pair's map
    of the area or of passage_mixing up to the circle. `distance` chooses along the third
    dimension of a map such as passage_mixing."""
    grid, figure = _grid(sweep, quantity, distance), new_figure(5.8)
    axes = figure.add_subplot()
    few, many = sorted(grid.values.shape)
    as_curves = few == 1 or (few <= 3 and many > 3 * few)
    if sweep.area is None:
        quantity = ""  # none has a style of its own
    if contact and (as_curves or quantity not in ("area", "passage_mixing")):
        raise DriftError("--contact is for a contour map of the area or of passage_mixing")
    filled = _filled_to_contact(sweep, contact, quantity, distance) if contact else None
    if quantity == "passage_mixing":
        quantity = "mixing" if _is_lone(sweep) else "area"  # it is drawn as these are
    if as_curves:
        _draw_curves(axes, grid, quantity)
    else:
        _draw_contours(figure, axes, grid, quantity, filled)
        _draw_map(axes, grid, sweep.names == ("dx", "dy"))
        if _is_pair(sweep) and sweep.names == ("dx", "dy"):  # contact
            axes.add_patch(Circle((0, 0), 2, fill=False, color="0.4", linewidth=0.8))
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", framealpha=0.95)
    return figure
