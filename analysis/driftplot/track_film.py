"""Bodies on their tracks stir lines of dye."""
from __future__ import annotations

from typing import Any

import numpy as np

from darwindrift.errors import note

from .canvas import Canvas
from .film import add_clock, is_film
from .framing import DyeView, is_near
from .plane import plane_axes
from .style import BLUE, VERMILION, key_of_bodies, on_section
from .sweep import Array, DriftError, PathLike
from .tracks import circles, draw_circles, joined
from .window import Window, warning_once

PARTICLES = 24_000
MOST_ROWS = 1_000_000  # that are asked for at once
TORN = 1.0  # in radii: a line of dye is not drawn between particles that have parted further
TAIL = 6  # frames for which a body's track stays behind it
LEAP = 10  # in radii: a body that goes further in a frame cannot be followed by eye


def carry_dye(window: Window, view: DyeView, durations: Array) -> Array:
    """Straight lines of particles, followed forwards: x + i y, indexed [frame, line, particle].
    They reach beyond the view, since dye drifts into it too."""
    box = view.box + np.array([-2, 2]) * view.spacing
    lines = np.arange(box[view.across, 0] + view.spacing / 2, box[view.across, 1], view.spacing)
    low, high = box[1 - view.across]
    along = np.linspace(low, high, PARTICLES // len(lines))
    starts = 1j * lines[:, None] + along if view.across else lines[:, None] + 1j * along
    found = []
    with warning_once():
        for part in np.array_split(starts.ravel(), starts.size * len(durations) // MOST_ROWS + 1):
            level = {name: np.full(len(part), z) for name, z in view.level.items()}
            rows = window.measure("displacement", x=part.real, y=part.imag, **level, paired=True,
                                  start=window.start, duration=durations)
            found.append(part + (rows["shift_x"] + 1j * rows["shift_y"]).reshape(-1, len(part)))
    return np.concatenate(found, axis=1).reshape(-1, *starts.shape)


def _torn(lines: Array, longest: float) -> Array:
    """All in one, with NaN after each line and wherever its particles have parted."""
    parted = np.abs(np.diff(lines, append=np.inf)) > longest
    return np.insert(lines.ravel(), np.flatnonzero(parted) + 1, np.nan)


class Film:
    """A figure that can be set to each of the times."""

    def __init__(self, window: Window, view: DyeView, times: Array,
                 canvas: Canvas | None = None) -> None:
        self.window, self.times, self.still = window, times, len(times) - 1
        self.dye = carry_dye(window, view, times - window.start)
        if np.isnan(self.dye).all():
            raise DriftError("no particle of this view could be followed: is it inside a body?")
        self.longest = max(TORN * window.radius, 4 * np.nanmedian(np.abs(np.diff(self.dye[0]))))
        places = window.places(times)
        self.places = places[is_near(places, view.level)]
        self.near = is_near(window.trails, view.level)
        canvas = canvas or Canvas()
        self.axes = plane_axes(canvas, window.arrangement, view.box, 6)
        self.lines = self._empty_line(color=BLUE, linewidth=1.2, label="dye")
        self.specks = self._empty_line(color=BLUE, linestyle="", marker=".", markersize=1.2)
        self.tails = self._empty_line(color=VERMILION, linewidth=0.8, label="recent track")
        self.bodies = draw_circles(self.axes, circles(places[:0]))
        key_of_bodies(self.axes, "body", {})
        self.clock = add_clock(self.axes)
        self.moving = [self.lines, self.specks, self.tails, self.bodies, self.clock]
        canvas.key()
        self.figure = canvas.finish(f"dye laid at {window.moment(times[0])}"
                                    + on_section(window.arrangement, view.level))

    def _empty_line(self, **style: Any) -> Any:
        return self.axes.plot([], [], **style)[0]

    def show(self, frame: int) -> None:
        dye, times, trails = _torn(self.dye[frame], self.longest), self.times, self.window.trails
        self.lines.set_data(dye.real, dye.imag)
        loose = dye[np.isnan(np.roll(dye, 1)) & np.isnan(np.roll(dye, -1))]
        self.specks.set_data(loose.real, loose.imag)
        early, late = sorted(times[[max(frame - TAIL, 0), frame]])
        recent = (early <= trails["t"]) & (np.roll(trails["t"], -1) <= late)
        self.tails.set_data(*joined(trails, "xy", recent & self.near).T)
        self.bodies.set_verts(list(circles(self.places[self.places["t"] == times[frame]])))
        decimals = max(0, int(np.ceil(-np.log10(abs(times[-1] - times[-2])))))
        self.clock.set_text(self.window.moment(times[frame],
                                               None if frame == self.still else decimals))


def film_times(window: Window, frames: int, output: PathLike | None) -> Array:
    """A still needs only the last frame, and those that its bodies' tails reach back to."""
    times = np.linspace(window.start, window.end, frames)
    if not is_film(output):
        return np.r_[times[0], times[1:][-TAIL - 1:]]
    leap = window.speed * abs(window.duration) / (frames - 1)
    if leap > LEAP:
        note(f"note: the bodies go about {leap:.0f} radii in each frame; to follow them, "
             "give a shorter --duration or more --frames")
    return times
