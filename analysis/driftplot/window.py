"""A stretch of a record of tracks, and what the library says of it."""
from __future__ import annotations

import contextlib
import functools
import re
import warnings
from typing import Any, Iterator

import numpy as np

from darwindrift import DriftNote, InexactWarning
from darwindrift.values import real_number

from .canvas import typeset
from .program import Bodies, as_arrangement
from .sweep import Array, DriftError

TOLERANCE = 1e-2  # of a shift, or of a radius if that is more
MOST_PLACES = 300_000  # on all trails together
FEWEST_TIMES = 200  # on a trail that lasts the whole window
MOST_ENDS = 300  # times at which tracks begin or end, that every trail passes through
UNUSED_KEY = re.compile(r"note: \w+ does not use the key '([\w-]+)'")


def show_time(time: float) -> str:
    """A clock's times may differ only in their late digits."""
    return f"{round(time, 9):.13g}"


@contextlib.contextmanager
def warning_once() -> Iterator[None]:
    """For a picture that asks many times: each note once, and one warning of all that missed."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    missed = [str(each.message) for each in caught if each.category is InexactWarning]
    for text, category in {str(each.message): each.category for each in caught}.items():
        if category is not InexactWarning:
            warnings.warn(text, category)
    if missed:
        more = f" (and {len(missed) - 1} more like it)" if len(missed) > 1 else ""
        warnings.warn(missed[0] + more, InexactWarning)


class Window:
    """From `start` for `duration`, which may be negative. Either may come from a settings file,
    and their defaults are those of drift: the rest of the record, or back from its end."""

    def __init__(self, bodies: Bodies, start: float | None = None,
                 duration: float | None = None) -> None:
        self.arrangement = as_arrangement(bodies)
        if not self.arrangement.has_tracks:
            raise DriftError("this picture needs --tracks, a file of the bodies' places in time; "
                             "bodies draws those that move towards +x")
        self.names = "xyz"[:self.arrangement.dimensions]
        self._unused = {"start", "duration"}
        self.tracks, in_file = self._listing("tracks")
        self.first, self.last = float(self.tracks["first"].min()), float(self.tracks["last"].max())
        given = {key: real_number(key, value) for key, value
                 in dict(start=start, duration=duration).items() if value is not None}
        if in_file & {"start", "duration"} - given.keys():
            given = {key: value for key, value in self._settled(given).items()
                     if key in in_file or key in given}
        self.has_duration = "duration" in given
        self.start = given.get("start", self.last if given.get("duration", 1) < 0 else self.first)
        self.duration = given.get("duration", self.last - self.start)
        self.end = float(np.clip(self.start + self.duration, self.first, self.last))
        self._check()
        self.early, self.late = sorted((self.start, self.end))
        self.present = self.tracks[(self.tracks["first"] < self.late)
                                   & (self.tracks["last"] > self.early)]
        self.radius = float(np.median(self.tracks["radius"]))

    def _listing(self, command: str, **keys: Any) -> tuple[Array, set[str]]:
        """Its rows, and the keys of a settings file that it has no use for. The picture does use
        the window's, and the others get their note once."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            rows = self.arrangement.run(command, **keys)
        unused = set()
        for each in caught:
            found = UNUSED_KEY.match(str(each.message))
            unused |= {found[1]} if found else set()
            if not found or found[1] not in self._unused:
                warnings.warn(str(each.message), each.category)
        self._unused |= unused
        return rows, unused

    def _unless_given(self, **keys: Any) -> dict[str, Any]:
        """Another key makes another flow, and standard input cannot be read again for it."""
        return {key: value for key, value in keys.items()
                if key not in self.arrangement.settings and "-" not in self.arrangement.words}

    def _settled(self, given: dict[str, float]) -> dict[str, float]:
        """The library reads the settings file, and a distant particle's path shows the window."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            far = np.full(len(self.names), 1e6 * self.tracks["radius"].max())
            try:
                times = self.arrangement.run("trace", at=far, points=2, **given,
                                             **self._unless_given(interaction="none"))["t"]
            except DriftError as error:
                raise DriftError(re.sub("trace takes one duration.*", "a picture takes one; "
                                        "choose it with --duration", str(error))) from None
        return {"start": float(times[0]), "duration": float(times[1] - times[0]), **given}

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
        return f"from $t$ = {show_time(self.start)} to {show_time(self.end)} {self.unit}".strip()

    @property
    def unit(self) -> str:
        """Of time. It is empty if it is unknown."""
        return typeset(self.arrangement.settings.get("time-unit", ""))

    def moment(self, time: float, decimals: int | None = None) -> str:
        number = show_time(time) if decimals is None else f"{time:.{decimals}f}"
        return f"$t$ = {number} {self.unit}".strip()

    def places(self, times: Any = None) -> Array:
        """Rows of the bodies that are present, track by track. Without times, their samples."""
        return self._listing("places", **({} if times is None else {"times": times}))[0]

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
            warnings.warn(f"note: the tracks are drawn through one in {samples / count:.0f} of "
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
