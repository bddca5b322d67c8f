"""Dividing the place of one axes among a picture's panels, its colour bar and its key.

Each part has a locator, which Matplotlib asks for its position at every drawing. So the parts
follow the place wherever the figure's own layout moves it, and take nothing from its neighbours.
Lengths are in inches, and pairs are for x and y.
"""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib.transforms import Bbox

from .sweep import Array

GAP = 0.1
BAR_WIDTH = 0.15
MIN_BAR_HEIGHT = 1.5
MIN_SHARE = 0.3  # of a place, that is left to the panels however large their labels are


def overhang(axes: Any, renderer: Any) -> Array:
    """How far its labels and title reach beyond its frame, as [axis, low or high side]."""
    outer = axes.get_tightbbox(renderer, bbox_extra_artists=[], for_layout_only=True)
    reach = (outer.get_points() - axes.bbox.get_points()).T * [-1, 1] / axes.figure.dpi
    return np.asarray(np.maximum(reach, 0))


def frames(panels: Sequence[Any], renderer: Any = None) -> Any:
    """The box round them as they are drawn, in pixels."""
    return Bbox.union([axes.bbox for axes in panels])


class Layout:
    """`mosaic` has the number of the panel in each cell of a grid, top row first, or -1."""

    def __init__(self, host: Any, mosaic: Array, widths: Sequence[float] | None,
                 heights: Sequence[float] | None) -> None:
        self.host, self.host_locator = host, host.get_axes_locator()
        self.panels = [host]
        cells = [np.nonzero(mosaic[::-1].T == number) for number in range(mosaic.max() + 1)]
        self.spans = np.array([[(k.min(), k.max()) for k in cell] for cell in cells])
        ratios = (np.ones(mosaic.shape[1]) if widths is None else np.array(widths, float),
                  np.ones(mosaic.shape[0]) if heights is None else np.array(heights, float)[::-1])
        self.shares = [ratio / ratio.sum() for ratio in ratios]
        self.gaps = [np.zeros(len(ratio) - 1) for ratio in ratios]
        self.margins = np.zeros((2, 2))  # between the place and the panels' frames
        self.labels = np.zeros((2, 2))  # how far the outermost labels reach beyond those frames
        self.key_width = 0.0

    def measure(self, renderer: Any) -> None:
        """Finds the room that the panels' labels need."""
        reach = np.array([overhang(axes, renderer) for axes in self.panels])
        for k, shares in enumerate(self.shares):
            low, high = np.zeros((2, len(shares)))
            np.maximum.at(low, self.spans[:, k, 0], reach[:, k, 0])
            np.maximum.at(high, self.spans[:, k, 1], reach[:, k, 1])
            self.gaps[k] = high[:-1] + GAP + low[1:]
            self.labels[k] = low[0], high[-1]

    def _inches(self) -> Array:
        return np.asarray(self.host.figure.bbox.size / self.host.figure.dpi)

    def place(self, renderer: Any) -> Array:
        """The ranges of x and y."""
        box = (self.host_locator(self.host, renderer) if self.host_locator
               else self.host.get_position(original=True))
        return np.asarray((box.get_points() * self._inches()).T)

    def _shape(self) -> float | None:
        """The height over the width of all the cells together, if the panels' scales fix it."""
        if any(axes.get_aspect() == "auto" or axes.get_adjustable() != "box"
               for axes in self.panels) or np.ptp(self.spans, axis=2).any():
            return None
        across, up = (shares[cell] for shares, cell in zip(self.shares, self.spans[0, :, 0]))
        return float(self.host.get_aspect() * self.host.get_data_ratio() * across / up)

    def edges(self, renderer: Any) -> list[Array]:
        """For x and for y, the two ends of each column or row."""
        place = self.place(renderer)
        size = np.ptp(place, axis=1)
        taken = self.margins.sum(axis=1) + [gaps.sum() for gaps in self.gaps]
        squeeze = np.minimum(1, (1 - MIN_SHARE) * size / np.maximum(taken, 1e-9))
        free = used = size - squeeze * taken
        shape = self._shape()
        if shape is not None:
            used = min(free[0], free[1] / shape) * np.array([1, shape])
        edges = []
        for k, (shares, gaps) in enumerate(zip(self.shares, self.gaps)):
            first = place[k, 0] + squeeze[k] * self.margins[k, 0] + (free[k] - used[k]) / 2
            ends = first + np.cumsum(used[k] * shares + squeeze[k] * np.r_[0, gaps])
            edges.append(np.c_[ends - used[k] * shares, ends])
        return edges

    def needed_size(self, renderer: Any) -> Array:
        """That of the smallest place in which the panels would be as large as they are."""
        return np.asarray([np.ptp(ends) for ends in self.edges(renderer)]
                          + self.margins.sum(axis=1))

    def position(self, panel: int | None, renderer: Any) -> Any:
        """Of a panel, or for None of the colour bar, as fractions of the figure."""
        x, y = self.edges(renderer)
        if panel is None:
            room = np.abs(self.place(renderer)[1] - (y.min() + y.max()) / 2).min()
            half = max(np.ptp(y) / 2, min(MIN_BAR_HEIGHT / 2, room))
            box = [x.max() + self.labels[0, 1] + GAP + np.array([0, BAR_WIDTH]),
                   (y.min() + y.max()) / 2 + np.array([-half, half])]
        else:
            box = [ends[span, [0, 1]] for ends, span in zip((x, y), self.spans[panel])]
        return Bbox(np.transpose(box) / self._inches())

    def hang(self, key: Any, width: float) -> None:
        """Keeps a legend below the labels. Matplotlib's own anchors follow only one axes."""
        self.key_width = width
        key.get_bbox_to_anchor = self._key_anchor

    def _key_anchor(self) -> Any:
        """Below the middle of the panels, or as near to that as the place allows."""
        dpi = self.host.figure.dpi
        box = frames(self.panels)
        left, right = box.intervalx + self.margins[0] * [-dpi, dpi]
        half = min(self.key_width * dpi, right - left) / 2
        middle = np.clip(box.intervalx.mean(), left + half, right - half)
        return Bbox.from_bounds(middle, box.y0 - self.labels[1, 0] * dpi, 0, 0)


class Locator:
    def __init__(self, layout: Layout, panel: int | None) -> None:
        self.layout, self.panel = layout, panel

    def __call__(self, axes: Any, renderer: Any) -> Any:
        return self.layout.position(self.panel, renderer)

    def get_subplotspec(self) -> Any:
        """By this, tight_layout knows that the parts belong together."""
        return getattr(self.layout.host, "get_subplotspec", lambda: None)()
