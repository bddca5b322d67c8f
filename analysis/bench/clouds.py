"""Random clouds of spheres."""
from __future__ import annotations

import numpy as np

from darwindrift.library import Array


def random_cloud(count: int, fraction: float = 0.02, gap: float = 0.5) -> Array:
    """The centres of unit spheres that fill that part of their cube."""
    chance, side = np.random.default_rng(count), np.cbrt(count * 4 * np.pi / 3 / fraction)
    centres = chance.uniform(0, side, (1, 3))
    while len(centres) < count:
        place = chance.uniform(0, side, 3)
        if np.linalg.norm(centres - place, axis=1).min() >= 2 + gap:
            centres = np.r_[centres, [place]]
    return centres
