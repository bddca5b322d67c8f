"""Curves of what passages do: mixing against their length, and the distribution of a shift."""
from __future__ import annotations

import warnings
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike

from darwindrift.progress import progress_bar
from darwindrift.values import real_array

from .bodies import body_size
from .canvas import Canvas, labelled
from .program import DRAWING_TOLERANCE_IN_SPACE, Arrangement, Bodies, as_arrangement
from .series import is_series, plot_stored_series, plot_track_mixing
from .style import (BLUE, ENDLESS_MIXING, VERMILION, length_label, length_text, length_unit,
                    log_ticks)
from .sweep import Array, DriftError, as_sweep

CURVE_TOLERANCE = 1e-3  # in space, where each digit is dear
LENGTHS = 41
DECADES = 6  # of a distribution, below its peak


def _draw_limits(axes: Any, arrangement: Arrangement, distances: Array, highest: float) -> float:
    """Those of short and of endless passages. Returns the highest value to show."""
    drawing, in_space = arrangement.for_picture(), arrangement.dimensions == 3
    with warnings.catch_warnings():  # an infinite limit is no fault of the picture
        warnings.simplefilter("ignore")
        endless = drawing.run("mixing", distance=np.inf)[0]
    if in_space or not arrangement.trapped_edge():  # the energy of point vortices is infinite
        added_mass = drawing.run("volume" if in_space else "area")["added_mass"]
        axes.loglog(distances, added_mass * distances, color="0.3", linestyle="--", linewidth=1,
                    label=r"short passages: $L$ times the added mass")
    limit = endless["mixing"]
    if in_space and np.isinf(endless["mixing_error"]):  # a gap holds fluid that rules the limit
        return highest
    shown = limit < 100 * highest
    value = ("= " + length_text(arrangement, limit, arrangement.dimensions + 1, ".4g")
             if np.isfinite(limit) else "is infinite")
    axes.axhline(limit if shown else np.nan, color=VERMILION, linestyle=":" if shown else "",
                 label=f"endless passage: {ENDLESS_MIXING[arrangement.dimensions]} {value}")
    return max(highest, limit) if shown else highest


def _lengths(arrangement: Arrangement, distances: ArrayLike | None, view: Array | None) -> Array:
    if distances is not None:
        wanted = real_array("distances", distances).ravel()
        lengths = np.unique(wanted[(wanted > 0) & np.isfinite(wanted)])
        if not len(lengths):
            raise DriftError("the curve of mixing needs a distance that is positive and finite")
        return lengths
    if view is not None and view[0, 0] > 0:  # the canvas will refuse any other
        return np.geomspace(view[0, 0], view[0, 1], LENGTHS)
    return body_size(arrangement) * np.geomspace(0.03, 3000, LENGTHS)


@progress_bar("drawing")
def plot_mixing(arrangement: Bodies, distances: ArrayLike | None = None, *,
                start: ArrayLike | None = None, duration: float | None = None, ax: Any = None,
                title: str | None = None, view: Sequence[float] | None = None) -> Any:
    """Draws mixing against the length L of a passage, and returns the figure.

    Mixing is the integral of the squared displacement over the fluid, divided by L. Its limits for
    short and for endless passages are drawn too, except for a squirmer, which has neither. The
    mixing of tracks is drawn against time, in successive windows.

    arrangement      A Flow, an Arrangement, or a sweep of one cell or of tracks.
    distances        The values of L. By default they fill the view, or span five decades.
    start, duration  For tracks: the first window's start, or those of all, and the length of each.
    ax               A Matplotlib axes to draw into. By default there is a new figure.
    title            A text above the picture.
    view             (x0, x1, y0, y1): the ranges of L, or of time, and of mixing.
    """
    if is_series(arrangement):
        return plot_stored_series(as_sweep(arrangement), distances, start, duration, ax=ax,
                                  title=title, view=view)
    arrangement = as_arrangement(arrangement)
    arrangement.check_keys(dict(distance=distances), dict(start=start, duration=duration))
    if arrangement.has_tracks:
        return plot_track_mixing(arrangement, start, duration, ax=ax, title=title, view=view)
    canvas = Canvas(ax, title, view)
    lengths = _lengths(arrangement, distances, canvas.view)
    found = arrangement.for_picture(CURVE_TOLERANCE).run("mixing", distance=lengths)["mixing"]
    axes = canvas.axes()
    axes.loglog(lengths, found, color=BLUE, linewidth=1.8, marker="." * (len(found) < 20),
                label="mixing")
    highest = (max(found) if "squirmer" in arrangement.settings
               else _draw_limits(axes, arrangement, lengths, max(found)))
    element = "dV" if arrangement.dimensions == 3 else "dA"
    axes.set(xlabel=length_label(arrangement, "distance $L$"), ylim=(min(found) / 1.5, 2 * highest),
             ylabel=length_label(arrangement, rf"mixing, $L^{{-1}}\int|\Delta|^2\,{element}$",
                                 arrangement.dimensions + 1))
    log_ticks(axes.yaxis)
    if len(axes.lines) > 1:
        axes.legend(fontsize="small", loc="lower right")
    return canvas.finish()


@progress_bar("drawing")
def plot_distribution(arrangement: Bodies, distance: float, density: float,
                      shifts: ArrayLike | None = None, *, ax: Any = None, title: str | None = None,
                      view: Sequence[float] | None = None) -> Any:
    """Draws the probability density of a tracer's shift, and returns the figure.

    The tracer lies among many such formations, placed and headed at random. Beside its curve is the
    Gaussian of the same variance, which is density * distance * mixing / dimensions.

    arrangement  A Flow, an Arrangement, or a sweep of one cell.
    distance     How far each formation goes.
    density      The number of formations in a unit of area, or in space of volume.
    shifts       Where the curve is computed. By default they fill the view, or reach the tails.
    ax           A Matplotlib axes to draw into. By default there is a new figure.
    title        A text in place of the default title.
    view         (x0, x1, y0, y1): the ranges of the shift and of the probability density.
    """
    canvas, arrangement = Canvas(ax, title, view), as_arrangement(arrangement)
    arrangement.refuse_tracks("distribution")
    drawing = arrangement.for_picture()
    moments = drawing.run("mixing", distance=distance, density=density)[0]
    variance = density * distance * moments["mixing"] / arrangement.dimensions
    kick = np.sqrt(moments["fourth_moment"] / moments["mixing"])
    if shifts is None:
        shifts = (4 * kick + 6 * np.sqrt(variance)) * np.sinh(np.linspace(-4, 4, 801)) / np.sinh(4)
        if canvas.view is not None:
            low, high = canvas.view[0]
            shifts = np.r_[np.clip(shifts, low, high), np.linspace(low, high, 201)]
    at = np.unique(real_array("shifts", shifts))
    pdf = drawing.run("distribution", distance=distance, density=density, shift=at)["pdf"]
    axes = canvas.axes()
    axes.semilogy(at, pdf, color=BLUE, linewidth=1.8, label="a tracer")
    axes.semilogy(at, np.exp(-at ** 2 / (2 * variance)) / np.sqrt(2 * np.pi * variance),
                  color=VERMILION, linestyle="--", label="Gaussian of the same variance")
    lowest = pdf.max() * (DRAWING_TOLERANCE_IN_SPACE if arrangement.dimensions == 3
                          else 10.0 ** -DECADES)
    if canvas.view is None:
        axes.set(ylim=(lowest, 3 * pdf.max()), xlim=at[pdf > lowest][[0, -1]])
    axes.set(xlabel=length_label(arrangement, "shift along $x$"),
             ylabel=labelled("probability density", length_unit(arrangement, -1)))
    canvas.key()
    return canvas.finish(f"$L$ = {length_text(arrangement, distance)}, "
                         f"$n$ = {length_text(arrangement, density, -arrangement.dimensions)}")
