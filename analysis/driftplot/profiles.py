"""Drift against height."""
from __future__ import annotations

from typing import Any, Mapping

import numpy as np

from .program import Bodies, as_arrangement
from .style import line_style, new_figure
from .sweep import Array, Profile

LOWEST_SHOWN = 0.01  # of the drift that a typical particle near the cylinders has


def heights_to_draw(cylinders: Array, count: int, crowd: int) -> Array:
    """Evenly spread, and crowded towards each dividing height without meeting it."""
    size = cylinders["radius"].max()
    dividing = np.unique(np.round(cylinders["dividing_height"] / size, 9) * size)
    near = size * np.geomspace(1e-6, 0.3, max(3, min(crowd, 4 * crowd // len(dividing))))
    even = np.linspace(dividing[0] - 3 * size, dividing[-1] + 3 * size, count)
    even = even[np.abs(even[:, None] - dividing).min(axis=1) > 1e-6 * size]
    return np.unique(np.r_[even, (dividing[:, None] + np.r_[near, -near]).ravel()])


def sample_profile(arrangement: Bodies) -> Profile:
    """The drift at heights chosen for drawing. Its weights are the trapezoids'."""
    arrangement = as_arrangement(arrangement)
    arrangement.refuse_tracks("profiles")
    arrangement.refuse_space("sample_profile", "driftplot.upstream.plot_upstream")
    heights = heights_to_draw(arrangement.cylinders(), 160, 16)
    rows = arrangement.run("profile", y_inf=heights)
    return Profile(rows["y_inf"], rows["y0"], rows["xi"], np.gradient(rows["y_inf"]),
                   rows["offset"])


def typical_drift(profile: Profile) -> float:
    """The drift above which a sixth of the area lies."""
    order = np.argsort(profile.xi)
    order = order[np.isfinite(profile.xi[order])]
    area = np.cumsum(np.abs(profile.weight * profile.xi)[order])
    return float(profile.xi[order][np.searchsorted(area, area[-1] * 5 / 6)])


def plot_profiles(profiles: Mapping[str, Profile]) -> Any:
    """As in the paper, the height runs up the page. Keys are labels."""
    figure = new_figure(5.6)
    axes = figure.add_subplot()
    typical = max(map(typical_drift, profiles.values()))
    heights = []
    for i, (label, profile) in enumerate(profiles.items()):
        axes.plot(profile.xi, profile.y_inf, label=label, **line_style(i))
        heights += list(profile.y_inf[profile.xi > LOWEST_SHOWN * typical])
    shortest = min(profile.xi.max() for profile in profiles.values())
    # Every infinite spike is to leave the picture.
    axes.set(xlim=(0, min(1.3 * typical, 0.95 * shortest)),
             ylim=(min(heights), max(heights)),
             xlabel=r"drift $\xi$", ylabel=r"height far upstream $y_\infty$")
    if any(profiles):
        axes.legend(fontsize="small")
    return figure
