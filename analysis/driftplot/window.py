"""A stretch of a record of tracks, and what the library says of it."""
from __future__ import annotations

import functools
import warnings
from typing import Any, Sequence

import numpy as np

from darwindrift import DriftNote, InexactWarning
from darwindrift.errors import warn
from darwindrift.values import real_number

from .canvas import typeset
from .program import Bodies, as_arrangement
from .sweep import Array, DriftError

TOLERANCE = 1e-2  # of a shift, or of a radius if that is more
MOST_PLACES = 300_000  # on all trails together
FEWEST_TIMES = 200  # on a trail that lasts the whole window
MOST_ENDS = 300  # times at which tracks begin or end, that every trail passes through
FRAME = "frame"  # the unit of time of a file that has no times


def show_time(time: float) -> str:
    """A clock's times may differ only in their late digits."""
    return f"{round(time, 9):.13g}"


class _Gathering:
    """It is no generator, so that its warnings point at the user's line and not at contextlib."""

    def __enter__(self) -> None:
        self.catcher = warnings.catch_warnings(record=True)
        self.caught = self.catcher.__enter__()
        warnings.simplefilter("always")

    def __exit__(self, kind: Any, *others: Any) -> None:
        self.catcher.__exit__(kind, *others)
        if kind is None:
            _repeat_once(self.caught)


def warning_once() -> _Gathering:
    """For a picture that asks many times: each note once, and one warning of all that missed."""
    return _Gathering()


def _repeat_once(caught: Sequence[Any]) -> None:
    missed = [str(each.message) for each in caught if each.category is InexactWarning]
    for each in {str(each.message): each for each in caught}.values():
        if each.category is not InexactWarning:
            warn(each.message, each.category)
    if missed:
        more = f" (and {len(missed) - 1} more like it)" if len(missed) > 1 else ""
        warn(missed[0] + more, InexactWarning)


class Window:
    """From `start` for `duration`, which may be negative. Either may come from a settings file,
    and their defaults are those of drift: the rest of the record, or back from its end."""

    def __init__(self, bodies: Bodies, start: float | None = None,
                 duration: float | None = None) -> None:
        self.arrangement = as_arrangement(bodies)
        if not self.arrangement.has_tracks:
            raise DriftError("this picture needs --tracks, which gives the bodies' places in time; "
                             "these bodies all move towards +x")
        self.names = "xyz"[:self.arrangement.dimensions]
        given = {key: self._chosen(key, value) for key, value
                 in dict(start=start, duration=duration).items()
                 if len(self.arrangement.file_numbers(key)) or value is not None}
        self._said: set[str] = set()
        self.tracks = self._listing("tracks")
        self.first, self.last = float(self.tracks["first"].min()), float(self.tracks["last"].max())
        self.has_duration = "duration" in given
        self.start = given.get("start", self.last if given.get("duration", 1) < 0 else self.first)
        self.duration = given.get("duration", self.last - self.start)
        self.end = float(np.clip(self.start + self.duration, self.first, self.last))
        self._check()
        self.early, self.late = sorted((self.start, self.end))
        self.present = self.tracks[(self.tracks["first"] < self.late)
                                   & (self.tracks["last"] > self.early)]
        self.radius = float(np.median(self.tracks["radius"]))

    def _chosen(self, key: str, value: float | None) -> float:
        """The value that was given, or else that of the settings file."""
        if value is not None:
            return real_number(key, value)
        listed = self.arrangement.file_numbers(key)
        if len(listed) > 1:
            raise DriftError(f"the settings file gives {key} {len(listed)} values, and a picture "
                             f"takes one; choose it with --{key}")
        return float(listed[0])

    def _listing(self, command: str, **keys: Any) -> Array:
        """Its rows. Each note, such as that a key of a settings file is unused, is given once."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            rows = self.arrangement.run(command, **keys)
        for each in caught:
            text = str(each.message).removeprefix(f"note: {command}")
            if text not in self._said:
                warn(each.message, each.category)
            self._said.add(text)
        return rows

    def _unless_given(self, **keys: Any) -> dict[str, Any]:
        """Another key makes another flow, and standard input cannot be read again for it."""
        return {key: value for key, value in keys.items()
                if key not in self.arrangement.settings and "-" not in self.arrangement.words}

    def _check(self) -> None:
        rounding = 4 * np.spacing(max(abs(self.first), abs(self.last)))
        for name, time in ("starts", self.start), ("ends", self.start + self.duration):
            if not self.first - rounding <= time <= self.last + rounding:
                raise DriftError(f"the window {name} at t = {show_time(time)}, outside the record, "
                                 f"which runs from {show_time(self.first)} to "
                                 + show_time(self.last))
        self.start = float(np.clip(self.start, self.first, self.last))
        if self.end == self.start:
            raise DriftError(f"the window from t = {show_time(self.start)} has no length: give "
                             "another --start or --duration")

    @property
    def speed(self) -> float:
        """The bodies' mean over the record, in radii in a unit of time."""
        tracks = self.tracks
        return float(np.sum(tracks["length"] / tracks["radius"])
                     / np.sum(tracks["last"] - tracks["first"]))

    def __str__(self) -> str:
        if self.unit == FRAME:
            return f"from frame {show_time(self.start)} to {show_time(self.end)}"
        return f"from $t$ = {show_time(self.start)} to {show_time(self.end)} {self.unit}".strip()

    @property
    def unit(self) -> str:
        """Of time. It is empty if it is unknown."""
        return typeset(self.arrangement.time_unit)

    def moment(self, time: float, decimals: int | None = None) -> str:
        number = show_time(time) if decimals is None else f"{time:.{decimals}f}"
        return f"frame {number}" if self.unit == FRAME else f"$t$ = {number} {self.unit}".strip()

    def places(self, times: Any = None) -> Array:
        """Rows of the bodies that are present, track by track. Without times, their samples."""
        return self._listing("places", **({} if times is None else {"times": times}))

    def measure(self, command: str, **keys: Any) -> Array:
        """To no more digits than a picture shows, unless a tolerance has been given."""
        return self.arrangement.run(command, **keys, **self._unless_given(tolerance=TOLERANCE))

    def _trail_times(self) -> Array:
        spans = self.present["last"] - self.present["first"]
        within = (np.minimum(self.present["last"], self.late)
                  - np.maximum(self.present["first"], self.early))
        rate = np.max((self.present["samples"] + self.present["bridged"] - 1) / spans)
        samples = rate * abs(self.duration)
        count = max(min(3 * samples, MOST_PLACES * abs(self.duration) / within.sum()), FEWEST_TIMES)
        if count < samples / 2:
            warn(f"note: the tracks are drawn through one in {samples / count:.0f} of "
                 "their samples; a shorter --duration shows more", DriftNote)
        ends = np.unique(np.clip([self.present["first"], self.present["last"]],
                                 self.early, self.late))
        return np.union1d(np.linspace(self.early, self.late, int(count) + 1),
                          ends[::len(ends) // MOST_ENDS + 1])

    @functools.cached_property
    def trails(self) -> Array:
        """Places along the tracks, in order of time, as close together as a picture needs."""
        rows = self.places(self._trail_times()) if len(self.present) else self.tracks[:0]
        if not len(rows):
            raise DriftError(f"no body is present {self}".replace("$", ""))
        return rows

    def within(self, box: Array) -> Array:
        """Whether each place of the trails is in these ranges of x, y and perhaps z."""
        return np.all([(low <= self.trails[name]) & (self.trails[name] <= high)
                       for name, (low, high) in zip(self.names, box)], axis=0)

    def steps(self) -> Array:
        """From each place of the trails to the next, [place, axis]. It is 0 at a trail's end."""
        steps = np.diff([self.trails[name] for name in self.names], append=0).T
        steps[np.diff(self.trails["track"], append=-1) != 0] = 0
        return steps
