"""Drawing the displacements on a grid, whatever has made them."""
from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.ticker import LogLocator

from .style import BLUE, new_figure
from .sweep import Array, DriftError

ARROWS = 500
STRIPE_COLOURS = ListedColormap(["#eef4f9", BLUE])


def refuse_section(z: float | None) -> None:
    if z is not None:
        raise DriftError("--z chooses a section of a flow in space, and this one is in the plane")


def square_cells(x: Array, y: Array, points: float) -> tuple[Array, Array]:
    """The centres of about so many, over these ranges."""
    step = np.sqrt(np.ptp(x) * np.ptp(y) / points)
    return np.arange(x[0] + step / 2, x[1], step), np.arange(y[0] + step / 2, y[1], step)


def grid_shifts(rows: Array, x: Array, y: Array, level: dict[str, float]) -> Array:
    """The rows of `displacement`, indexed [component, row, column]."""
    return np.reshape([rows["shift_" + axis] for axis in ("x", "y", *level)], (-1, len(y), len(x)))


def set_title(axes: Any, text: str, level: dict[str, float]) -> None:
    axes.set_title(text + "".join(f", on $z$ = {z:g}" for z in level.values()), fontsize="medium")


def wide_axes(x: Array, y: Array, tallest: float = 5) -> tuple[Any, Any]:
    width = min(10, tallest * np.ptp(x) / np.ptp(y))
    figure = new_figure(width + 1.5, width * np.ptp(y) / np.ptp(x) + 1)
    axes = figure.add_subplot()
    axes.set(aspect="equal", xlim=x[[0, -1]], ylim=y[[0, -1]], xlabel="$x$", ylabel="$y$")
    return figure, axes


def draw_sizes(axes: Any, x: Array, y: Array, components: Array, decades: float = 3) -> None:
    """On a logarithmic scale, of at most so many decades."""
    size = np.ma.masked_invalid(np.linalg.norm(components, axis=0))
    scale = LogNorm(max(np.percentile(size.compressed(), 1), size.max() / 10 ** decades),
                    size.max())
    mesh = axes.pcolormesh(x, y, size, norm=scale, shading="nearest", rasterized=True)
    multiples = (1, 2, 5) if scale.vmax < 3000 * scale.vmin else (1,)
    axes.figure.colorbar(mesh, ax=axes, label=r"$|\Delta|$", shrink=0.85, format="%g",
                         ticks=LogLocator(subs=multiples))


def draw_directions(axes: Any, x: Array, y: Array, components: Array, **style: Any) -> None:
    stride = int(np.sqrt(components[0].size / ARROWS)) + 1
    some = np.s_[stride // 2::stride]
    directions = np.exp(1j * np.angle((components[0] + 1j * components[1])[some, some]))
    axes.quiver(x[some], y[some], directions.real, directions.imag, color="white", pivot="middle",
                width=0.002, scale_units="x", scale=1.6 / (stride * (x[1] - x[0])), **style)


def draw_stripes(axes: Any, x: Array, y: Array, came_from: Array, width: float) -> None:
    """`came_from` is the coordinate across the stripes at which each point's particle began."""
    axes.pcolormesh(x, y, np.ma.masked_invalid(np.floor(came_from / width) % 2), shading="nearest",
                    cmap=STRIPE_COLOURS, vmin=0, vmax=1, rasterized=True)
