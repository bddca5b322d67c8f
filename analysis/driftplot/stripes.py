"""Stripes of dye, drawn from the place at which each point's particle began.

That place is a smooth field, except on the streamlines that leave a body, beside which the stripes
thin without limit. Each cell gets the share of dye in a small patch round it, and not the colour of
its middle. So an edge lies between cells where it should, and stripes that are too thin to tell
apart merge into one unbroken thread of a middle tone.
"""
from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, Normalize

from .fields import Follow, Grid, draw_image
from .style import BLUE
from .sweep import Array

CELLS = 400_000, 900_000  # the fewest and the most
CELLS_PER_INCH = 150
COLOURS = LinearSegmentedColormap.from_list("stripes", ["#eef4f9", BLUE])
EDGE_ERROR = 0.5  # in cells; the estimate that is held to this is about four times too high
MAX_ERROR = 0.1  # in stripes, even far from an edge, since it may be the foot of a thin ridge
RIDGE = 1.2  # how much steeper than the step before it the last step up a ridge is let be
PATCH = 0.9  # the half width, in cells, of the tent that weighs the dye


def cells_for(inches: Array) -> float:
    """Of a panel of this width and height."""
    return float(np.clip(inches.prod() * CELLS_PER_INCH ** 2, *CELLS))


def _change_per_cell(values: Array) -> Array:
    """Along each axis the larger of the changes to the two neighbours, so that a ridge counts."""
    changes = []
    for along in (values, values.T):
        steps = np.pad(np.abs(np.diff(along, axis=0)), ((1, 1), (0, 0)))
        changes.append(np.fmax(steps[1:], steps[:-1]))
    return np.asarray(np.sqrt(np.fmax(changes[0], 0) ** 2 + np.fmax(changes[1].T, 0) ** 2))


def _without_spikes(phases: Array) -> Array:
    """Across the streamline that leaves a body, the phase has a logarithmic peak. A particle that
    happens to be very near its top stands for little of its cell, and would make a speck. So a peak
    is cut to the height that it has at nearly half a cell from the top."""
    phases = phases.copy()
    for along in (phases, phases.T):
        steps = np.diff(along, axis=0)
        rows, columns = np.nonzero(steps[1:-2] * steps[2:-1] < 0)
        sign = np.sign(steps[rows + 1, columns])
        five = sign * along[rows + np.arange(5)[:, None], columns]
        limits = five[[1, 3]] + RIDGE * np.fmax(five[[1, 3]] - five[[0, 4]], 0)
        along[rows + 2, columns] = sign * np.minimum(five[2], limits.max(axis=0))
    return phases


def dyed_share(phase: Array) -> Array:
    """`phase` counts stripes, and is odd in the dyed ones. It is taken as linear within a cell, and
    the square wave is averaged exactly, by a second difference of its second integral."""
    def second_integral(at: Array) -> Array:
        part = at - 2 * np.floor(at / 2) - 1
        return np.asarray(part * (np.abs(part) - 1) / 4)

    reach = np.maximum(PATCH * _change_per_cell(phase), 1e-4)
    return np.asarray(0.5 + (second_integral(phase + reach) - 2 * second_integral(phase)
                             + second_integral(phase - reach)) / reach ** 2)


def stripe_phases(grid: Grid, origin: Follow, width: float) -> Array:
    """`origin` gives the coordinate across the stripes at which each particle began. Particles are
    followed only where interpolation might move an edge."""
    def allowed(x: Array, phases: Array) -> Array:
        change = _change_per_cell(phases[0]) * grid.step / (x[0, 1] - x[0, 0])
        to_edge = np.abs(phases[0] - np.round(phases[0]))
        return np.asarray(np.maximum(np.minimum(to_edge - PATCH * change, MAX_ERROR),
                                     EDGE_ERROR * change))

    return _without_spikes(grid.fill(lambda x, y: origin(x, y)[None] / width, allowed)[0])


def draw_stripes(axes: Any, grid: Grid, phases: Array) -> None:
    draw_image(axes, grid, dyed_share(phases), cmap=COLOURS, norm=Normalize(0, 1))
