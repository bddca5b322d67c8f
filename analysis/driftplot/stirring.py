"""What bodies on their tracks do to the fluid in a window: its displacement, and stripes."""
from __future__ import annotations

from typing import Any

import numpy as np

from . import stripes
from .canvas import Canvas
from .fields import Follow, Grid, draw_directions, draw_sizes, shifts_of
from .framing import DyeView, choose_level, choose_view, is_near
from .plane import panel_size, plane_axes
from .style import (AT_END, AT_START, HOLE_AT_START, VEIL_AT_END, VERMILION, length_label,
                    on_section)
from .sweep import Array, DriftError
from .tracks import circles, crowding, draw_circles, joined
from .window import Window, warning_once

FIELD_POINTS = 120_000, 400_000  # the fewest and the most
FIELD_ERROR = 0.005  # of interpolation: half the tolerance of the paths themselves
TALLEST = 6  # inches


def _follower(window: Window, level: dict[str, float], start: float, duration: float) -> Follow:
    def follow(x: Array, y: Array) -> Array:
        heights = {name: np.full(len(x), z) for name, z in level.items()}
        return shifts_of(window.measure("displacement", x=x, y=y, **heights, paired=True,
                                        start=start, duration=duration), level)
    return follow


def _grid(window: Window, box: Array, cells: float) -> Grid:
    return Grid(box, cells, 2 * window.tracks["radius"].min())


def _draw_faint_trails(axes: Any, window: Window, box: Array, level: dict[str, float],
                       colour: str) -> None:
    """The more there are, the fainter. In space, only the parts that are near the section."""
    near = is_near(window.trails, level)
    alpha = float(np.clip(1.3 / np.sqrt(1 + crowding(window, box, near)), 0.04, 0.7))
    if near.any():
        axes.plot(*joined(window.trails, "xy", near).T, color=colour, alpha=alpha, zorder=1,
                  linewidth=0.3 + 0.7 * alpha, rasterized=len(near) > 20_000,
                  label="track near the plane" if level else "track")


def _finish(canvas: Canvas, axes: Any, window: Window, level: dict[str, float], title: str,
            start: dict[str, Any], end: dict[str, Any]) -> Any:
    """With the bodies in these styles."""
    for time, style in (window.start, start), (window.end, end):
        draw_circles(axes, circles(window.places(time), z=level.get("z")),
                     f"body at {window.moment(time)}", **style)
    canvas.key()
    return canvas.finish(f"{title} {window}{on_section(window.arrangement, level)}")


def plot_track_shifts(canvas: Canvas, window: Window, z: float | None) -> Any:
    level = choose_level(window, z)
    box = choose_view(window, level, canvas.view)
    wanted = np.prod(np.ptp(box, axis=1) / (window.radius / 3))
    grid = _grid(window, box, float(np.clip(wanted, *FIELD_POINTS)))
    with warning_once():
        shifts = grid.shifts(_follower(window, level, window.start, window.duration), FIELD_ERROR)
    if not np.nanmax(np.abs(shifts)):
        raise DriftError(f"nothing moves {window}".replace("$", ""))
    axes = plane_axes(canvas, window.arrangement, box, TALLEST, bar=True)
    draw_sizes(canvas, axes, grid, shifts,
               length_label(window.arrangement, r"displacement $|\Delta|$"), 5 if level else 3)
    _draw_faint_trails(axes, window, box, level, "black")
    draw_directions(axes, grid, shifts)
    return _finish(canvas, axes, window, level, "displacement", HOLE_AT_START, VEIL_AT_END)


def plot_track_stripes(canvas: Canvas, window: Window, z: float | None) -> Any:
    """Each point has the colour of the place to which the reverse passage takes it."""
    dye = DyeView(window, z, canvas.view)
    grid = _grid(window, dye.box, stripes.cells_for(panel_size(dye.box, TALLEST)))
    back = _follower(window, dye.level, window.end, window.start - window.end)
    with warning_once():
        phases = stripes.stripe_phases(
            grid, lambda x, y: (x, y)[dye.across] + back(x, y)[dye.across], dye.spacing)
    axes = plane_axes(canvas, window.arrangement, dye.box, TALLEST)
    stripes.draw_stripes(axes, grid, phases)
    _draw_faint_trails(axes, window, dye.box, dye.level, VERMILION)
    return _finish(canvas, axes, window, dye.level, "straight stripes, stirred", AT_START, AT_END)
