"""A panel that shows a part of the plane to scale."""
from __future__ import annotations

from typing import Any

import numpy as np

from .canvas import Canvas
from .program import Arrangement
from .style import length_label
from .sweep import Array, DriftError

MAX_SLIMNESS = 100  # a view's length over its breadth
WIDEST, TALLEST = 10, 5  # inches


def check_region(view: Array | None) -> Array | None:
    """A view in which x and y have one scale."""
    if view is not None and np.ptp(view, axis=1).max() > MAX_SLIMNESS * np.ptp(view, axis=1).min():
        raise DriftError(f"--view is too slim to draw: one side is over {MAX_SLIMNESS} times the "
                         "other")
    return view


def frame(axes: Any, arrangement: Arrangement, box: Array, plane: str = "xy") -> None:
    axes.set(aspect="equal", xlim=box[0], ylim=box[1],
             xlabel=length_label(arrangement, f"${plane[0]}$"),
             ylabel=length_label(arrangement, f"${plane[1]}$"))


def panel_size(box: Array, tallest: float = TALLEST, widest: float = WIDEST) -> Array:
    """In inches, for these ranges of x and y."""
    sides = np.ptp(box, axis=1)
    return np.asarray(sides * min(widest / sides[0], tallest / sides[1]))


def plane_axes(canvas: Canvas, arrangement: Arrangement, box: Array, tallest: float = TALLEST,
               widest: float = WIDEST, bar: bool = False) -> Any:
    """`box` is the ranges of x and y. The limits of its size are in inches, and a colour `bar`
    adds to it."""
    width, height = panel_size(box, tallest, widest)
    axes = canvas.axes(max(width + 0.9 + bar, 5), height + 1.3)
    frame(axes, arrangement, box)
    return axes


def inside(places: Array, box: Array) -> Array:
    """Whether each row of x and y is within these ranges."""
    return np.asarray(np.all((box[:, 0] <= places) & (places <= box[:, 1]), axis=-1))
