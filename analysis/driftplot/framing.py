"""Which part of the fluid a picture of tracks shows."""
from __future__ import annotations

import numpy as np

from darwindrift.errors import note
from darwindrift.values import real_number

from .fields import refuse_section
from .sweep import Array, DriftError
from .window import Window

SLIMMEST = 3  # a view's length over its breadth
REACH = 3  # in radii, within which a body that passes a plane stirs it
DYE_VIEW = {2: 80, 3: 30}  # the widest, in radii, by the number of dimensions
PLACINGS = 8  # of a close view, that are tried within its own width


def trail_box(window: Window, margin: float) -> Array:
    """The range of each coordinate, with a margin counted in radii."""
    box = np.array([[window.trails[name].min(), window.trails[name].max()]
                    for name in window.names])
    spans = np.ptp(box, axis=1)
    spare = margin * window.trails["radius"].max() + 0.02 * spans.max()
    return box + np.maximum(spare, (spans.max() / SLIMMEST - spans) / 2)[:, None] * [-1, 1]


def _digits(window: Window) -> int:
    """The decimals that give a place to a tenth of a radius, or better."""
    return 1 - int(np.floor(np.log10(window.radius)))


def choose_level(window: Window, z: float | None) -> dict[str, float]:
    """The key that places a section in space: by default near the median z of the tracks."""
    if len(window.names) == 2:
        refuse_section(z)
        return {}
    if z is None:
        return dict(z=round(float(np.median(window.trails["z"])), _digits(window)) + 0.0)
    if not np.isfinite(real_number("z", z)):
        raise DriftError(f"--z {z} is not finite")
    return dict(z=float(z))


def _nearness(places: Array, level: dict[str, float]) -> Array:
    """Of each to the section: 1 on it, and falling as a sphere's flow does."""
    heights = (places["z"] - level["z"]) / places["radius"] if level else np.zeros(len(places))
    return np.asarray((1 + (heights / REACH) ** 2) ** -1.5)


def is_near(places: Array, level: dict[str, float]) -> Array:
    """Whether a body there stirs the section enough to be drawn on it."""
    return _nearness(places, level) > 0.1


def _busiest(window: Window, level: dict[str, float], box: Array, side: float) -> Array:
    """The square within the box through which the bodies go furthest."""
    sides = np.minimum(np.ptp(box, axis=1), side)
    corner = box[:, :1]
    places = np.array([window.trails["x"], window.trails["y"]])
    weights = np.linalg.norm(window.steps(), axis=1) * _nearness(window.trails, level)
    cells, which = np.unique(np.floor((places - corner) * PLACINGS / side).T @ [1, 1j],
                             return_inverse=True)
    near = np.arange(PLACINGS) - PLACINGS // 2
    around, whose = np.unique(cells[:, None] + (near + 1j * near[:, None]).ravel(),
                              return_inverse=True)
    sums = np.bincount(whose.ravel(), np.repeat(np.bincount(which, weights), PLACINGS ** 2))
    apart = cells[which] - around[sums.argmax()]
    inside = np.maximum(np.abs(apart.real), np.abs(apart.imag)) <= PLACINGS / 2
    centre = np.average(places[:, inside], axis=1, weights=weights[inside] + 1e-300)
    low = np.clip(centre - sides / 2, box[:, 0], np.maximum(box[:, 1] - sides, box[:, 0]))
    return np.c_[low, low + sides]


def choose_view(window: Window, level: dict[str, float], view: Array | None,
                widest: float = np.inf) -> Array:
    """The ranges of x and y. Dye moves by about a radius, which would not show in a view of more
    than `widest` radii, so of wider tracks only the busiest part is taken."""
    if view is not None:
        return np.reshape(view, (2, 2))
    box = trail_box(window, 3)[:2]
    if np.ptp(box, axis=1).max() <= 1.3 * widest * window.radius:
        return box
    whole = ",".join(f"{round(end, _digits(window) - 1):.12g}" for end in box.ravel())
    note(f"note: this is the busiest part, {widest:g} radii wide, so that the stirring shows; "
         f"--view {whole} has all the tracks")
    return _busiest(window, level, box, widest * window.radius)


class DyeView:
    """Stripes or lines of dye show most if the bodies cross them. `across` is the axis along
    which those in view go furthest, unless that is y by only a little."""

    def __init__(self, window: Window, z: float | None, view: Array | None) -> None:
        self.level = choose_level(window, z)
        self.box = choose_view(window, self.level, view, DYE_VIEW[len(window.names)])
        weights = window.within(self.box) * _nearness(window.trails, self.level)
        along_x, along_y = weights @ np.abs(window.steps()[:, :2])
        self.across = int(along_y > 1.2 * along_x)
        side = np.ptp(self.box, axis=1).max()
        self.spacing = float(np.clip(window.radius, side / 26, side / 8))
