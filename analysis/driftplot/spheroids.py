"""The geometry of bodies in space."""
from __future__ import annotations

import numpy as np

from .sweep import Array

ROUND = np.exp(2j * np.pi * np.arange(200) / 200)


class Spheroids:
    """From the rows of `drift bodies`. Body k is the unit ball, multiplied by the symmetric matrix
    `stretches[k]` and moved to `centres[k]`."""

    def __init__(self, rows: Array) -> None:
        tilt, pitch = rows["tilt_rad"], rows["pitch_rad"]
        axes = np.c_[np.cos(tilt) * np.cos(pitch), np.sin(tilt) * np.cos(pitch), np.sin(pitch)]
        along, across = rows["radius"], rows["radius"] * rows["aspect"]
        self.centres = np.c_[rows["x"], rows["y"], rows["z"]]
        self.stretches = (across[:, None, None] * np.eye(3) + (along - across)[:, None, None]
                          * axes[:, :, None] * axes[:, None, :])
        self.inverses = np.linalg.inv(self.stretches)
        self.reaches = np.linalg.norm(self.stretches, axis=2)  # from a centre, along x, y and z
        self.size = float(self.reaches.max())
        # Half widths, seen head on: a typical body's least, and the greatest of any.
        self.width = float(np.median(self.reaches[:, 1:].min(axis=1)))
        self.greatest_width = float(self.reaches[:, 1:].max())

    def __len__(self) -> int:
        return len(self.centres)

    @property
    def axis(self) -> complex | None:
        """y + i z of the line along x about which all are symmetric, if there is one."""
        s, places = self.stretches, self.centres[:, 1:] @ [1, 1j]
        faults = np.c_[places - places[0], s[:, 0, 1:], s[:, 1, 2], s[:, 1, 1] - s[:, 2, 2]]
        return complex(places[0]) if np.abs(faults).max() < 1e-9 * self.width else None

    def box(self, margin: float = 0) -> Array:
        """The lowest and the highest corner."""
        return np.array([(self.centres - self.reaches).min(axis=0) - margin,
                         (self.centres + self.reaches).max(axis=0) + margin])

    def scale_to_reach(self, places: Array) -> Array:
        """By what factor the nearest body must grow to hold each place. It is 1 on a wall."""
        least = np.full(len(places), np.inf)
        for centre, inverse in zip(self.centres, self.inverses):
            least = np.minimum(least, np.linalg.norm((places - centre) @ inverse, axis=1))
        return least

    def outlines(self, first: int, second: int) -> list[Array]:
        """Points round each body's shadow on the plane of two axes, as complex numbers."""
        kept = [first, second]
        return [_ellipse(centre[kept], stretch[kept] @ stretch[kept].T)
                for centre, stretch in zip(self.centres, self.stretches)]

    def sections(self, z: float) -> list[Array]:
        """Points x + i y round each body that the plane at this height cuts."""
        found = []
        for centre, stretch in zip(self.centres, self.stretches):
            square, height = stretch @ stretch, z - centre[2]
            slope, left = square[:2, 2] / square[2, 2], 1 - height ** 2 / square[2, 2]
            if left > 0:
                found.append(_ellipse(centre[:2] + slope * height,
                                      left * (square[:2, :2] - np.outer(slope, square[2, :2]))))
        return found


def _ellipse(centre: Array, square: Array) -> Array:
    """The points p with (p - centre) square^-1 (p - centre) = 1."""
    x, y = centre[:, None] + np.linalg.cholesky(square) @ [ROUND.real, ROUND.imag]
    return x + 1j * y
