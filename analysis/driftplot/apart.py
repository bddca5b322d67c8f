"""The mixing that a sweep's bodies would give if they were far apart."""
from __future__ import annotations

import functools
import warnings

import numpy as np

from .stored import Body, arranged, cell_bodies
from .sweep import Array, Sweep


def mixing_apart(sweep: Sweep, distance: float) -> Array:
    """For each cell."""
    keys = dict(tolerance=sweep.attributes["tolerance"]) if sweep.dimensions == 3 else {}

    @functools.lru_cache(None)
    def alone(body: Body) -> float:
        with arranged(sweep, [body]) as arrangement, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "note: ")
            return float(arrangement.run("mixing", distance=distance, **keys)["mixing"][0])

    return np.array([[sum(alone(body.alone()) for body in cell_bodies(sweep, row, column))
                      for column in range(len(sweep.x))] for row in range(len(sweep.y))])
