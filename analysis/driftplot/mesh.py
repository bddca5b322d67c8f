"""A plane of particles across the motion, as triangles that are split wherever it stretches."""
from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from matplotlib.tri import Triangulation

from darwindrift import InexactWarning
from darwindrift.errors import note, warn

from .program import Arrangement
from .spheroids import Spheroids
from .sweep import Array, DriftError

TOLERANCE = 1e-3
FIRST_POINTS = (1500, 12_000)  # at least and at most, on the grid that the mesh starts from
MAX_POINTS = 60_000
MAX_ROUNDS = 30
AROUND_BODY = np.r_[0.013 + 0.007j, 0.5 * np.exp(2j * np.pi * (np.arange(5) + 0.1) / 5)]


@dataclass
class Mesh:
    starts: Array  # y + i z of each particle
    shifts: Array  # a row of three components for each
    triangles: Any  # Matplotlib's Triangulation of the starts


def _first_starts(bodies: Spheroids, box: Array) -> Array:
    """A grid, and a few points in the way of each body, however small. None is on a body's axis,
    where the drift may be infinite."""
    sides = (box[1] - box[0])[1:]
    count = np.clip(sides.prod() / (0.4 * bodies.width) ** 2, *FIRST_POINTS)
    y, z = (np.linspace(low, high, 2 * int(side * np.sqrt(count / sides.prod()) / 2) + 2)
            for low, high, side in zip(*box[:, 1:], sides))
    ahead = (bodies.centres[:, 1:] @ [1, 1j])[:, None] + np.outer(
        bodies.reaches[:, 1:].min(axis=1), AROUND_BODY)
    return np.unique(np.r_[(y + 1j * z[:, None]).ravel(), ahead.ravel()])


def stretched_mesh(bodies: Spheroids, box: Array, follow: Callable[[Array], Array],
                   excess: Callable[[Mesh, Array], Array], shortest: float) -> Mesh:
    """Over the y and z of the box. `follow` gives the shifts of particles from their starts.
    `excess` says by what factor each edge, a row of two indices, is too long. None is split
    that is shorter at the start than `shortest`."""
    starts, shifts = np.empty(0, complex), np.empty((0, 3))
    new = _first_starts(bodies, box)
    for _ in range(MAX_ROUNDS):
        found = follow(new)
        finite = np.isfinite(found).all(axis=1)
        starts, shifts = np.r_[starts, new[finite]], np.r_[shifts, found[finite]]
        if len(starts) < 3:
            raise DriftError("no particle could be followed")
        mesh = Mesh(starts, shifts, Triangulation(starts.real, starts.imag))
        edges = mesh.triangles.edges
        factors = excess(mesh, edges) * (np.abs(np.diff(starts[edges]))[:, 0] > shortest)
        count = np.count_nonzero(factors > 1)
        if not count or not finite.any():
            break
        # Half of what is left is kept for later rounds, which reach the peaks.
        room = (MAX_POINTS - len(starts)) // 2
        if room < MAX_POINTS // 500:
            note(f"note: {len(starts)} particles are too few to resolve every peak, so "
                 "some are drawn too low")
            break
        new = np.unique(starts[edges[np.argsort(-factors)[:min(count, room)]]].mean(axis=1))
    return mesh


class Follower:
    """Gives the shifts that a command prints, and one warning for all of its calls. Beside a wall
    a particle may miss the tolerance, and is reported only if a picture could show its error."""

    def __init__(self, arrangement: Arrangement, command: str, names: tuple[str, ...],
                 visible: float) -> None:
        """`names` are the columns of the three components and of their error."""
        self.drawing, self.command = arrangement.for_picture(TOLERANCE), command
        self.names, self.visible = names, visible
        self.count = self.misses = 0

    def __call__(self, **keys: Any) -> Array:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InexactWarning)
            rows = self.drawing.run(self.command, **keys)
        self.count += len(rows)
        self.misses += np.count_nonzero(~(rows[self.names[3]] <= self.visible))
        return np.transpose([rows[name] for name in self.names[:3]])

    def report(self) -> None:
        if self.misses:
            warn(f"{self.misses} of {self.count} particles have failed, or may be out by "
                 f"over {self.visible:.1g}", InexactWarning)
