"""The mixing of bodies on their tracks, against time."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike

from darwindrift.values import real_array

from .canvas import Canvas, labelled, read_view
from .cells import with_unit
from .maps import MARKS, plot_map
from .program import Bodies, SweepLike, as_arrangement, is_sweep
from .stored import of_tracks
from .style import BLUE, SQUARED_SHIFT
from .sweep import Array, DriftError, Status, as_sweep
from .window import TOLERANCE, Window, warning_once

WINDOWS = 12, 40  # the fewest and the most, unless their starts are given
TRAVEL = 20  # in radii: beyond this, mixing depends little on a window's length


def _usual_duration(window: Window) -> float:
    """A round one in which a body goes about TRAVEL radii, but so that a few windows fit in the
    rest of the record, and the most that are drawn cover it."""
    span, speed = window.duration, window.speed
    wanted = np.clip(TRAVEL / speed if speed else span, span / WINDOWS[1], span / 4)
    rounds = 10 ** np.floor(np.log10(wanted)) * np.array([1, 2, 5, 10])
    rounds = rounds[rounds >= span / WINDOWS[1]]
    return float(rounds[np.abs(np.log(rounds / wanted)).argmin()])


def _successive_starts(window: Window, duration: float) -> Array:
    """To the end of the record. Windows overlap if too few would fit, and skip if too many."""
    room = (window.last - window.start if duration > 0 else window.start - window.first)
    room -= abs(duration)
    if room < 1e-6 * abs(duration):
        return np.array([window.start])
    fitting = room / abs(duration)
    step = (abs(duration) / np.ceil((WINDOWS[0] - 1) / fitting) if fitting < WINDOWS[0] - 1
            else abs(duration) * np.ceil((fitting + 1) / WINDOWS[1] - 1e-9))
    gone = np.minimum(step * np.arange(int(room / step + 1e-9) + 1), room)
    return np.sort(window.start + np.sign(duration) * gone)


def _draw_series(axes: Any, starts: Array, values: Array, errors: Array, missed: Array,
                 label: str) -> None:
    axes.errorbar(starts, values, errors, color=BLUE, marker=".", linewidth=1.4, elinewidth=0.9,
                  capsize=2)
    if missed.any():
        axes.scatter(starts[missed], np.nan_to_num(values[missed]), 60, label="inexact", zorder=3,
                     **MARKS[Status.INEXACT])
        axes.legend(fontsize="small")
    axes.set(ylabel=label, ylim=(0, 1.1 * np.nanmax(values, initial=0) or 1))
    axes.ticklabel_format(axis="y", scilimits=(-3, 4), useMathText=True)


def plot_track_mixing(bodies: Bodies, start: ArrayLike | None, duration: float | None, *,
                      ax: Any = None, view: Sequence[float] | None = None,
                      title: str | None = None) -> Any:
    """One `start` is that of the first window, and several are those of all. mixing does not
    depend on the bodies' speed, so below it is the rate that gives a diffusivity, which does.
    The view is that of the upper panel."""
    canvas, box = Canvas(ax, title), None if view is None else read_view(view)
    starts = np.empty(0) if start is None else np.unique(real_array("start", start))
    if start is not None and not len(starts):
        raise DriftError("--start has no values")
    arrangement = as_arrangement(bodies)
    if start is None:
        starts = np.unique(arrangement.file_numbers("start"))
    window = Window(arrangement, starts[-1] if len(starts) else None, duration)
    length = window.duration if window.has_duration else _usual_duration(window)
    if len(starts) < 2:
        starts = _successive_starts(window, length)
    with warning_once():
        rows = np.concatenate([window.measure("mixing", start=each, duration=length)
                               for each in starts])
    values, errors = rows["mixing"], rows["mixing_error"]
    missed = ~(errors <= float(window.arrangement.settings.get("tolerance", TOLERANCE)) * values)
    speeds, integral = rows["distance"] / abs(length), SQUARED_SHIFT[len(window.names)]
    space, time = window.arrangement.length_unit, window.arrangement.time_unit
    power = len(window.names) + 1
    upper, lower = canvas.panels(7, 5.4, [[0], [1]], sharex=True)
    _draw_series(upper, starts, values, errors, missed,
                 "mixing\n" + labelled(f"{integral} / distance", space and f"{space}^{power}"))
    _draw_series(lower, starts, values * speeds, errors * speeds, missed,
                 "its rate\n" + labelled(f"{integral} / duration",
                                         space and time and f"{space}^{power + 1}/{time}"))
    lower.set_xlabel(labelled("start of the window", time))
    if box is not None:
        upper.set(xlim=box[0], ylim=box[1])
    return canvas.finish("mixing in windows of duration " + with_unit(f"{length:.6g}", time))


def is_series(given: Any) -> bool:
    """Whether it is a sweep of tracks."""
    return is_sweep(given) and of_tracks(as_sweep(given))


def plot_stored_series(sweep: SweepLike, distances: ArrayLike | None, start: ArrayLike | None,
                       duration: float | None, **look: Any) -> Any:
    """That of a sweep of tracks, which has its own starts."""
    for name, value in dict(distance=distances, start=start).items():
        if value is not None:
            raise DriftError(f"--{name} does not apply to a sweep of tracks")
    return plot_map(sweep, duration=duration, **look)
