"""The bodies' numbers: each inside its body if it fits there, and otherwise beside it."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from darwindrift.errors import note

from .plane import inside
from .sweep import Array

MAX_NUMBERS = 800  # in one view
LARGEST, AMONG_LINES, SMALLEST = 9.0, 7.0, 5.5  # sizes of type, in points
DIGIT = np.array([0.64, 0.8])  # the width and height of one, as parts of that size
WAYS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
RINGS = (1, 7, 14, 22)  # points between a body and the places that are tried for its number
HALO = dict(boxstyle="round,pad=0.08", facecolor="white", alpha=0.85, linewidth=0)


def _overlaps(centres: Array, half: Array, others: Array, other_halves: Array) -> Array:
    """For each of the rectangles, with how many of the others."""
    return np.asarray(np.all(np.abs(centres[:, None] - others) < half + other_halves,
                             axis=2).sum(axis=1))


def _place(centres: Array, reaches: Array, halves: Array, fits: Array, frame: Array) -> Array:
    """The middle of each number, or NaN if it has no room. All are in points. A number covers no
    other, and no body but its own."""
    places = np.full_like(centres, np.nan)
    for k in np.argsort(~fits, kind="stable"):
        tried = centres[k] + np.concatenate([[(0, 0)], *(
            WAYS * (halves[k] + (reaches[k] + ring) / np.linalg.norm(WAYS, axis=1)[:, None])
            for ring in RINGS)])[0 if fits[k] else 1:]
        near = np.all(np.abs(centres - centres[k]) < reaches + reaches[k] + 4 * RINGS[-1], axis=1)
        free = (inside(tried, frame + halves[k][:, None] * [1, -1])
                & (_overlaps(tried, halves[k] + [1, 0.3], places[near], halves[near]) == 0))
        near[k] = False
        clear = _overlaps(tried, halves[k], centres[near], 0.8 * reaches[near]) == 0
        clear[0] |= fits[k]
        if np.any(free & clear):
            places[k] = tried[np.argmax(free & clear)]
    return places


def number_bodies(axes: Any, labels: Sequence[Any], centres: Array, reaches: Array,
                  room: Array | None = None, halo: bool = False) -> None:
    """Call it once the axes has its size. `centres` has a row for each body, and so has `reaches`,
    its half width and half height. `room` is the radius of a circle about the centre that is within
    the body, if that is less. A `halo` keeps numbers legible among lines. A note says if any body
    in view is left without its number."""
    box = np.array([axes.get_xlim(), axes.get_ylim()])
    seen = np.flatnonzero(inside(centres, box))
    if len(seen) > MAX_NUMBERS:
        note(f"note: {len(seen)} bodies are too many to number; a --view of up to {MAX_NUMBERS} "
             "has their numbers")
    if not 0 < len(seen) <= MAX_NUMBERS:
        return
    scale = axes.bbox.width * 72 / axes.figure.dpi / np.ptp(box[0])
    texts = [str(labels[k]) for k in seen]
    shapes = DIGIT * [(len(text), 1) for text in texts] / 2
    largest = scale * (reaches.min(axis=1) if room is None else room)[seen] / np.hypot(*shapes.T)
    usual = np.clip(LARGEST * (40 / len(seen)) ** 0.2, SMALLEST, LARGEST)
    usual = min(usual, AMONG_LINES) if halo else usual
    fits = largest >= SMALLEST
    size = min(LARGEST, largest[fits].min()) if fits.mean() > 0.5 else usual
    fits = largest >= size
    middles, reaches = scale * centres[seen], scale * reaches[seen]
    places = _place(middles, reaches, size * shapes, fits, scale * box)
    for text, middle, reach, half, place in zip(texts, middles, reaches, size * shapes, places):
        own = np.all(place == middle)
        if np.isnan(place[0]):
            continue
        axes.text(*place / scale, text, fontsize=size, ha="center", va="center_baseline", zorder=6,
                  in_layout=False, clip_on=True, bbox=HALO if halo and not own else None)
        gap = np.clip(middle, place - half - 0.5, place + half + 0.5) - middle
        if np.hypot(*gap) > reach.max() + RINGS[1] / 2:
            ends = middle + np.outer([reach.min() / np.hypot(*gap), 1], gap)
            axes.plot(*ends.T / scale, color="0.3", linewidth=0.4, zorder=6)
    lost = np.isnan(places[:, 0]).sum()
    if lost:
        note(f"note: {lost} of {len(seen)} bodies have no room for their numbers; a closer --view "
             "has them")
