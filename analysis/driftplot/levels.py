"""Contour levels and their colours. No two levels are closer than the values' own error."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from .sweep import Array

# Distances from D / 2 pi = 1, closer together near it, where most of a map lies.
STEPS = np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75,
                  1, 1.5, 2, 3, 5, 10, 30, 100])
RESOLUTION = 4  # the least distance between levels, in errors


@dataclass
class Levels:
    values: Array
    colours: Any
    flat: bool = False  # all values are the same within their error, and there is one band

    def labels(self) -> list[str]:
        """With the fewest digits that give each to a hundredth of the least step. Numbers below a
        million have no exponent."""
        largest = np.abs(self.values).max()
        for digits in range(len(f"{largest:.0f}") if 1e3 <= largest < 1e6 else 3, 18):
            labels = [f"{value:.{digits}g}" for value in self.values]
            if np.all(np.abs(np.array(labels, float) - self.values)
                      <= np.diff(self.values).min() / 100):
                break
        return labels


def _even(low: float, high: float, noise: float, most: int) -> Array:
    """Round steps. They are found about a round value, since a locator gives up on a range
    that is narrow beside its ends."""
    unit = 10 ** np.ceil(np.log10(high - low))
    base = unit * np.round(low / unit)
    bins = int(min(most, (high - low) / max(RESOLUTION * noise, 1e-300)))
    locator = MaxNLocator(max(bins, 1), steps=[1, 2, 2.5, 5, 10], min_n_ticks=1)
    return base + unit * locator.tick_values((low - base) / unit, (high - base) / unit)


def _about_one(values: Array, noise: float) -> Levels:
    """Blue below 1, and red above."""
    def side(reach: float) -> Array:
        steps = STEPS[:int(np.searchsorted(STEPS, reach)) + 1]
        steps = steps[(steps >= least) & (steps >= 2 * RESOLUTION * noise)]
        return steps if reach > 0 and len(steps) else np.array([max(least, reach)])

    low, high = 1 - values.min(), values.max() - 1
    # Seven steps reach the extreme, or more if most of the map would otherwise be in one band.
    # Steps far below the usual distance from 1 would only crowd round the line at 1.
    usual = int(np.searchsorted(STEPS, np.median(np.abs(values - 1))))
    least = STEPS[max(0, usual - 2,
                      min(int(np.searchsorted(STEPS, max(low, high))) - 7, usual - 1))]
    below, above = side(low), side(high)
    levels = np.r_[1 - below[::-1], 1, 1 + above]
    places = np.r_[-np.arange(len(below))[::-1] - 0.7, np.arange(len(above)) + 0.7]
    shades = max(len(below), len(above))
    if np.sum((values.min() < levels) & (levels < values.max())) < 4:  # a close-up
        levels = _even(values.min(), values.max(), noise, 10)
        places = (levels[1:] + levels[:-1]) / 2 - 1
        if not levels[0] < 1 < levels[-1]:  # the bands get all the shades of their one side
            places -= np.sign(places) * (np.abs(places).min() - 0.7 * (levels[1] - levels[0]))
        shades = np.abs(places).max() + 0.3 * (levels[1] - levels[0])
    return Levels(levels, ListedColormap(colormaps["RdBu_r"](0.5 + 0.42 * places / shades)))


def choose_levels(values: Array, noise: float, style: str) -> Levels:
    """`noise` is the values' absolute error, and `style` that of their Quantity."""
    if style == "error":
        first, last = np.log10([values.min(), values.max()])
        levels = 10 ** np.arange(max(np.floor(first), np.ceil(last) - 4), np.ceil(last) + 1)
        return Levels(levels if len(levels) > 1 else levels * [0.1, 1], colormaps["viridis"])
    noise = max(noise, 1e-15 * abs(values.min())) or 1e-15 * (values.max() or 1)
    if np.ptp(values) <= RESOLUTION * noise:
        unit = 10 ** np.floor(np.log10(noise))
        ends = np.floor((values.min() - noise) / unit), np.ceil((values.max() + noise) / unit)
        return Levels(unit * np.array(ends), ListedColormap(["0.93"]), flat=True)
    if style == "ratio":
        return _about_one(values, noise)
    if style != "mixing":
        return Levels(_even(values.min(), values.max(), noise, 12), colormaps["viridis"])
    # mixing has no bound near contact
    top = min(np.percentile(values, 97), 5 * np.median(values), 1e3 * values.min())
    top = max(top, values.min() + RESOLUTION * noise)
    return Levels(_even(values.min(), top, noise, 12), colormaps["viridis"])
