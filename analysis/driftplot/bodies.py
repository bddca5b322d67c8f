"""Where the bodies are, and a picture of them alone."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from .program import Arrangement, Bodies, as_arrangement
from .scene import Scene
from .spheroids import Spheroids
from .style import draw_bodies, new_figure
from .sweep import Array
from .tracks import plot_tracks

MOST_NUMBERS = 30


def _edges(arrangement: Arrangement) -> list[Array]:
    return arrangement.walls() + arrangement.trapped_edge()


def body_size(arrangement: Arrangement) -> float:
    """Half the greatest width of one body or wake: of circles, the largest radius."""
    if arrangement.dimensions == 3:
        return arrangement.spheroids().size
    return float(np.ptp(arrangement.boxes, axis=2).max()) / 2


def view(arrangement: Arrangement, margin: float) -> tuple[Array, Array]:
    """The ranges of x and y, with a margin counted in body sizes."""
    spare = margin * body_size(arrangement) * np.array([-1, 1])
    x, y = (np.array([k.min(), k.max()]) + spare for k in arrangement.boxes.swapaxes(0, 1))
    return x, y


def _chords(edge: Array) -> list[tuple[float, float]]:
    """What a body cuts from x = 0. A circle's is exact, so that touching ones leave no gap."""
    centre = edge.mean()
    radius = np.abs(edge - centre)
    if len(edge) > 100 and np.ptp(radius) < 1e-9 * radius[0]:
        half2 = radius[0] ** 2 - centre.real ** 2
        return [(centre.imag - half2 ** 0.5, centre.imag + half2 ** 0.5)] if half2 >= 0 else []
    after = np.roll(edge, -1)
    cut = (edge.real > 0) != (after.real > 0)
    first, second = edge[cut], after[cut]
    y = np.sort((first + (second - first) * first.real / (first - second).real).imag)
    return list(zip(y[::2], y[1::2]))


def fluid_on_axis(arrangement: Arrangement, margin: float) -> list[tuple[float, float]]:
    """The parts of x = 0 that are outside the bodies and any trapped fluid."""
    low, high = view(arrangement, margin)[1]
    free, reached = [], low
    for start, end in [*sorted(c for edge in _edges(arrangement) for c in _chords(edge)),
                       (high, high)]:
        if start - reached > 1e-6 * (high - low):
            free.append((reached, start))
        reached = max(reached, end)
    return free


def _title(count: int) -> str:
    return (("the body moves" if count == 1 else f"the {count} bodies move")
            + r" towards $+x$ $\rightarrow$")


def _plot_in_space(bodies: Spheroids) -> Any:
    scene = Scene(bodies.box(0.4 * bodies.size), bodies)
    figure, axes = scene.figure()
    if 1 < len(bodies) <= MOST_NUMBERS:
        scene.number_bodies(axes)
    axes.set_title(_title(len(bodies)), fontsize="medium")
    return figure


def _plot_in_plane(arrangement: Arrangement) -> Any:
    x, y = view(arrangement, 0.25)
    width = float(np.clip(6 * np.ptp(x) / np.ptp(y), 2.5, 8))
    figure = new_figure(width + 0.8, min(6, width * np.ptp(y) / np.ptp(x)) + 1)
    axes = figure.add_subplot()
    draw_bodies(axes, arrangement)
    count = len(arrangement.boxes) - len(arrangement.trapped_edge())
    for number, wall in enumerate(arrangement.walls() if 1 < count <= MOST_NUMBERS else (), 1):
        axes.annotate(str(number), (wall.real.mean(), wall.imag.mean()), ha="center", va="center",
                      fontsize="small")
    axes.set(aspect="equal", xlim=x, ylim=y, xlabel="$x$", ylabel="$y$")
    axes.set_title(_title(count), fontsize="medium")
    return figure


def plot_bodies(arrangement: Bodies, *, start: float | None = None, duration: float | None = None,
                view: Sequence[float] | None = None) -> Any:
    """To scale, and numbered as messages number them. Those in space are in perspective. Those on
    tracks are drawn by plot_tracks, which the other keys are for."""
    arrangement = as_arrangement(arrangement)
    arrangement.check_keys({}, dict(start=start, duration=duration, view=view))
    if arrangement.has_tracks:
        return plot_tracks(arrangement, start=start, duration=duration, view=view)
    if arrangement.dimensions == 3:
        return _plot_in_space(arrangement.spheroids())
    return _plot_in_plane(arrangement)
