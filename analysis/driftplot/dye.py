"""A line of dye that lay on x = 0 long ago, refined wherever it stretches."""
from __future__ import annotations

import functools

import numpy as np

from .profiles import heights_to_draw
from .program import Arrangement
from .sweep import Array

# These are in radii.
LONG_AGO = 1e9
LONGEST_LINK = 0.15  # a chord of this length is 0.003 inside the wall that it follows
TIME_STEP = 0.06
NEAR_WALL = 0.01

# A taller picture shows less of each body, so its time step grows, by up to LONGEST_STEP times.
CLOSE_VIEW = 14
LONGEST_STEP = 3

MOST_ROUNDS = 8
MOST_PARTICLES = 2500
MOST_TIMES = 1500


def _distance(points: Array, polygon: Array) -> Array:
    side = np.roll(polygon, -1) - polygon
    corner, side = polygon[side != 0], side[side != 0]
    apart = points[:, None] - corner
    return np.abs(apart - np.clip((apart / side).real, 0, 1) * side).min(axis=1)


def _first_near(points: Array, polygon: Array, reach: float) -> int:
    """The index of the first point that is within reach of the polygon, or their number."""
    centre = polygon.mean()
    possible = np.flatnonzero(np.abs(points - centre) < np.abs(polygon - centre).max() + reach)
    for some in np.array_split(possible, len(possible) // 16 + 1):
        near = some[_distance(points[some], polygon) < reach]
        if len(near):
            return int(near[0])
    return len(points)


class Dye:
    """Particles in order of height, each with its place x + i y at each of `times`."""

    def __init__(self, arrangement: Arrangement, cylinders: Array, times: Array,
                 view: Array | None = None) -> None:
        """With a `view`, the line crosses all of it, and is refined there alone."""
        self.arrangement, self.cylinders = arrangement.for_picture(), cylinders
        self.size = cylinders["radius"].min()
        self.walls, self.trapped_edge = arrangement.walls(), arrangement.trapped_edge()
        height = np.ptp(cylinders["y"] if view is None else view[1])
        self.stride = np.clip(height / (CLOSE_VIEW * self.size), 1, LONGEST_STEP)
        steps = min(MOST_TIMES, int(np.ptp(times) / (TIME_STEP * self.stride * self.size)) + 2)
        self.times = np.linspace(times[0], times[-1], steps)
        self.heights = heights_to_draw(cylinders, 40, 14)
        longest = LONGEST_LINK * self.size
        if view is not None:
            even = np.linspace(view[1, 0] - 0.15 * height, view[1, 1] + 0.15 * height, 30)
            self.heights = np.r_[even[even < self.heights[0]], self.heights,
                                 even[even > self.heights[-1]]]
            longest = min(longest, height / 40)
        self.places = self._follow(self.heights)
        for _ in range(MOST_ROUNDS):
            links = np.abs(np.diff(self.places, axis=0)).max(axis=1)
            long = (links > longest) & ~self._divided()
            if view is not None:
                long &= ((self.places.imag.max(axis=1)[1:] > view[1, 0])
                         & (self.places.imag.min(axis=1)[:-1] < view[1, 1]))
            if not long.any() or len(self.heights) + long.sum() > MOST_PARTICLES:
                break
            self._insert(self._between(self.heights[:-1][long], self.heights[1:][long]))

    def _follow(self, heights: Array) -> Array:
        """The program times each path from its crossing of x = 0 in the moving frame. A
        particle that came from x = -lead by that clock is `lead` later by the dye's."""
        size = self.cylinders["radius"].max()
        own = np.r_[-LONG_AGO * size,
                    np.linspace(self.times[0] - 40 * size, self.times[0], 40)[:-1], self.times]
        places = []
        for path in self.arrangement.paths("y_inf", heights, times=own):
            lead = -path["x"][0]
            places.append(np.interp(self.times - lead, own, path["x"] + 1j * path["y"]) + lead)
        return np.array(places)

    def _divided(self) -> Array:
        """Which links cross a dividing streamline."""
        return np.diff(np.searchsorted(np.sort(self.cylinders["dividing_height"]),
                                       self.heights)) > 0

    def _between(self, low: Array, high: Array) -> Array:
        """Half way in the log of the distance from the nearest dividing height, as the drift is."""
        dividing = self.cylinders["dividing_height"]
        nearest = dividing[np.abs((low + high)[:, None] / 2 - dividing).argmin(axis=1)]
        return nearest + np.sign(low - nearest) * np.sqrt((low - nearest) * (high - nearest))

    def _insert(self, heights: Array) -> None:
        order = np.argsort(np.r_[self.heights, heights])
        self.heights = np.r_[self.heights, heights][order]
        self.places = np.r_[self.places, self._follow(heights)][order]

    def _wrapped(self, particle: int) -> tuple[Array, Array]:
        """The dye between a dividing streamline and the particle next to it never gets past the
        body's nose. It lies along that particle's own track in the moving frame. This is that track
        and its times, from where it first comes near the body."""
        track = self.places[particle] - self.times
        own = np.abs(self.cylinders["dividing_height"] - self.heights[particle])
        first = len(track)
        for body in np.flatnonzero(own <= own.min() + 1e-6 * self.size):
            for edge in (self.walls[body], *self.trapped_edge):
                reach = NEAR_WALL * self.stride * self.cylinders["radius"][body]
                first = _first_near(track[:first], edge, reach)
        return track[first:], self.times[first:]

    @functools.cached_property
    def _wraps(self) -> dict[int, list[tuple[Array, Array]]]:
        """Of both ends of each link that crosses a dividing streamline."""
        return {link: [self._wrapped(link), self._wrapped(link + 1)]
                for link in np.flatnonzero(self._divided()).tolist()}

    def particles_at(self, time: float) -> Array:
        step = np.interp(time, self.times, np.arange(len(self.times)))
        before = min(int(step), len(self.times) - 2)
        first, second = self.places[:, before], self.places[:, before + 1]
        return np.asarray(first + (step - before) * (second - first))

    def at(self, time: float) -> Array:
        """x and y along the line."""
        places, parts, done = self.particles_at(time), [], 0
        for link, ends in self._wraps.items():
            low, high = (track[times < time] + time for track, times in ends)
            parts += [places[done:link + 1], low[::-1], high]
            done = link + 1
        line = np.concatenate([*parts, places[done:]])
        return np.array([line.real, line.imag])


def dye_line(arrangement: Arrangement, cylinders: Array, times: Array) -> Array:
    """x and y at each time, of particles that lay on x = 0 long ago."""
    dye = Dye(arrangement, cylinders, times)
    places = np.array([dye.particles_at(time) for time in times])
    return np.stack([places.real, places.imag], axis=1)
