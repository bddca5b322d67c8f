"""Drawing the displacements on a grid, whatever has made them."""
from __future__ import annotations

from typing import Any, Callable

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.image import AxesImage

from .canvas import Canvas
from .refining import refined_grid
from .style import log_ticks
from .sweep import Array, DriftError

ARROWS = 500
COARSEST = 16  # the step of the first particles, in cells of the grid
STEPS_ACROSS_BODY = 3  # at least, so that none is overlooked
SHADE = 0.02  # the part of a displacement that is about one shade of its colour
UNDER_WALL = 2  # cells for which a field is continued into a body

Follow = Callable[[Array, Array], Array]  # from lists of x and y to [component, point]


def refuse_section(z: float | None) -> None:
    if z is not None:
        raise DriftError("--z chooses a section of a flow in space, and this one is in the plane")


def shifts_of(rows: Array, level: dict[str, float]) -> Array:
    """The rows of `displacement`, indexed [component, point]."""
    return np.array([rows["shift_" + axis] for axis in ("x", "y", *level)])


class Grid:
    """About so many cells, nearly square, that fill the ranges of x and y in `box`. `smallest` is
    the width of the smallest body."""

    def __init__(self, box: Array, cells: float, smallest: float) -> None:
        sides = np.ptp(box, axis=1)
        self.box, self.step = box, float(np.sqrt(sides.prod() / cells))
        # An even number of rows keeps them off an axis of symmetry, whose particles are unusual.
        self.x, self.y = (np.linspace(low, high, 4 * max(round(side / self.step / 2), 4) + 1)[1::2]
                          for (low, high), side in zip(box, sides))
        steps = min(smallest / (STEPS_ACROSS_BODY * self.step), len(self.x) / 3, len(self.y) / 3)
        self.coarsest = min(COARSEST, 2 ** int(np.log2(max(steps, 2))))

    def fill(self, compute: Follow, allowed: Callable[[Array, Array], Array]) -> Array:
        """The values of refined_grid."""
        values = refined_grid(self.x, self.y, self.coarsest, compute, allowed)
        if np.isnan(values).all():
            raise DriftError("no particle of this view could be followed: is it inside a body?")
        return values

    def shifts(self, follow: Follow, error: float = SHADE) -> Array:
        """Indexed [component, row, column]. Interpolation may add this relative error."""
        return self.fill(follow, lambda _, shifts: error * np.linalg.norm(shifts, axis=0))


def under_walls(values: Array) -> Array:
    """With the holes that bodies make filled for a little way in, so that no ragged edge shows
    beside a wall. A lone NaN is a particle that has failed, and stays."""
    values = np.pad(values, 1, constant_values=np.nan)
    holes = np.flatnonzero(np.pad(np.isnan(values[1:-1, 1:-1]), 1))
    around = (np.arange(-1, 2) + values.shape[1] * np.arange(-1, 2)[:, None]).ravel()
    holes = holes[np.isnan(values.flat[holes[:, None] + around]).sum(axis=1) > 1]
    for _ in range(UNDER_WALL):
        near = values.flat[holes[:, None] + around]
        counts = np.isfinite(near).sum(axis=1)
        values.flat[holes[counts > 0]] = np.nansum(near[counts > 0], axis=1) / counts[counts > 0]
        holes = holes[counts == 0]
    return values[1:-1, 1:-1]


class SmoothImage(AxesImage):
    """It is interpolated to the pixels of a PNG, and keeps all of its own in a PDF or an SVG."""

    def draw(self, renderer: Any, *others: Any, **keys: Any) -> None:
        self.set_interpolation("none" if renderer.option_scale_image() else "hanning")
        super().draw(renderer, *others, **keys)


def draw_image(axes: Any, grid: Grid, values: Array, **colours: Any) -> Any:
    image = SmoothImage(axes, origin="lower", extent=tuple(grid.box.ravel()), **colours)
    image.set_data(under_walls(values).astype(np.float32))
    image.set_clip_path(axes.patch)
    return axes.add_image(image)


def draw_sizes(canvas: Canvas, axes: Any, grid: Grid, components: Array, label: str,
               decades: float = 3) -> None:
    """On a logarithmic scale, of at most so many decades."""
    size = np.linalg.norm(components, axis=0)
    highest = np.nanmax(size)
    lowest = np.clip(np.nanpercentile(size, 1), highest / 10 ** decades, highest / 1.1)
    image = draw_image(axes, grid, np.maximum(size, lowest / 2), norm=LogNorm(lowest, highest))
    bar = canvas.colour_bar(image, label=label,
                            extend="min" if np.nanmin(size) < lowest else "neither")
    log_ticks(bar.ax.yaxis)


def draw_directions(axes: Any, grid: Grid, components: Array) -> None:
    stride = int(np.sqrt(components[0].size / ARROWS)) + 1
    some = np.s_[stride // 2::stride]
    directions = np.exp(1j * np.angle((components[0] + 1j * components[1])[some, some]))
    length = stride * grid.step / 1.7
    axes.quiver(grid.x[some], grid.y[some], directions.real, directions.imag, color="white",
                pivot="middle", units="x", width=length / 13, scale_units="x", scale=1 / length,
                headwidth=4, zorder=1.2)
