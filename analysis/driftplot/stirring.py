"""What bodies on their tracks do to the fluid in a window: its displacement, and stripes."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from .fields import (draw_directions, draw_sizes, draw_stripes, grid_shifts, set_title,
                     square_cells, wide_axes)
from .framing import DyeView, choose_level, choose_view, is_near
from .style import VERMILION, add_key
from .sweep import Array, DriftError
from .tracks import circles, crowding, draw_circles, joined
from .window import Window

FIELD_POINTS = 60_000, 200_000  # the fewest and the most
STRIPE_POINTS = 300_000
TALLEST = 6  # inches

View = Sequence[float]


def _on_grid(window: Window, x: Array, y: Array, level: dict[str, float], start: float,
             duration: float) -> Array:
    rows = window.measure("displacement", x=x, y=y, start=start, duration=duration, paired=False,
                          **level)
    shifts = grid_shifts(rows, x, y, level)
    if np.isnan(shifts).all():
        raise DriftError("no particle of this view could be followed: is it inside a body?")
    return shifts


def _draw_faint_trails(axes: Any, window: Window, box: Array, level: dict[str, float],
                       colour: str) -> None:
    """The more there are, the fainter. In space, only the parts that are near the section."""
    near = is_near(window.trails, level)
    alpha = float(np.clip(1.3 / np.sqrt(1 + crowding(window, box, near)), 0.04, 0.7))
    if near.any():
        axes.plot(*joined(window.trails, "xy", near).T, color=colour, alpha=alpha,
                  linewidth=0.3 + 0.7 * alpha, rasterized=len(near) > 20_000,
                  label="track near the plane" if level else "track")


def _draw_bodies(axes: Any, window: Window, time: float, level: dict[str, float],
                 **style: Any) -> None:
    draw_circles(axes, circles(window.places(time), z=level.get("z")), time, **style)


def plot_track_shifts(window: Window, z: float | None, view: View | None) -> Any:
    level = choose_level(window, z)
    box = choose_view(window, level, view)
    wanted = np.prod(np.ptp(box, axis=1) / (window.radius / 3))
    x, y = square_cells(box[0], box[1], float(np.clip(wanted, *FIELD_POINTS)))
    shifts = _on_grid(window, x, y, level, window.start, window.duration)
    if not np.nanmax(np.abs(shifts)):
        raise DriftError(f"nothing moves {window}".replace("$", ""))
    figure, axes = wide_axes(x, y, TALLEST)
    draw_sizes(axes, x, y, shifts, 5 if level else 3)
    _draw_faint_trails(axes, window, box, level, "black")
    draw_directions(axes, x, y, shifts, zorder=2.5)
    _draw_bodies(axes, window, window.start, level, facecolor="white")
    _draw_bodies(axes, window, window.end, level, facecolor="none", edgecolor=VERMILION,
                 linewidth=1)
    add_key(axes)
    set_title(axes, f"displacement {window}", level)
    return figure


def plot_track_stripes(window: Window, z: float | None, view: View | None) -> Any:
    """Each point has the colour of the place to which the reverse passage takes it."""
    dye = DyeView(window, z, view)
    box, level = dye.box, dye.level
    x, y = square_cells(box[0], box[1], STRIPE_POINTS)
    back = _on_grid(window, x, y, level, window.end, window.start - window.end)
    figure, axes = wide_axes(x, y, TALLEST)
    draw_stripes(axes, x, y, np.meshgrid(x, y)[dye.across] + back[dye.across], dye.spacing)
    _draw_faint_trails(axes, window, box, level, VERMILION)
    _draw_bodies(axes, window, window.end, level)
    add_key(axes)
    set_title(axes, f"straight stripes, stirred {window}", level)
    return figure
