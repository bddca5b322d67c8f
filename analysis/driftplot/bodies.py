"""Where the bodies are, and a picture of them alone."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from darwindrift.progress import progress_bar

from .canvas import Canvas
from .numbering import MAX_NUMBERS, number_bodies
from .plane import check_region, inside, plane_axes
from .program import Arrangement, Bodies, as_arrangement
from .scene import Scene, refuse_view
from .style import draw_bodies
from .sweep import Array
from .tracks import plot_tracks

CROWD = 100  # a view of more bodies gets a larger figure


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


def _title(arrangement: Arrangement, count: int) -> str:
    return ((arrangement.caption and arrangement.caption + "\n")
            + ("the body moves" if count == 1 else f"the {count} bodies move")
            + r" towards $+x$ $\rightarrow$")


def _plot_in_space(canvas: Canvas, arrangement: Arrangement) -> Any:
    refuse_view(canvas.view)
    bodies = arrangement.spheroids()
    scene = Scene(bodies.box(0.4 * bodies.size), bodies)
    axes = scene.draw(canvas, arrangement)
    figure = canvas.finish(_title(arrangement, len(bodies)))
    if len(bodies) > 1:
        scene.number_bodies(axes)
    return figure


def _room(wall: Array, centre: Array) -> float:
    """The radius of the largest circle about that place within the wall, or 0 if it is outside."""
    spokes = wall - complex(*centre)
    turns = np.angle(np.roll(spokes, -1) * spokes.conj()).sum() / (2 * np.pi)
    return float(np.abs(spokes).min()) if abs(turns) > 0.5 else 0


def _plot_in_plane(canvas: Canvas, arrangement: Arrangement) -> Any:
    count = len(arrangement.boxes) - len(arrangement.trapped_edge())
    centres, reaches = (arrangement.boxes[:count] @ [[0.5, -0.5], [0.5, 0.5]]).transpose(2, 0, 1)
    box = check_region(canvas.view)
    if box is None:
        box = np.array(view(arrangement, 0.25))
        box += (count > 1) * 0.02 * np.ptp(box, axis=1).max() * np.array([-1, 1])
    is_crowded = CROWD < inside(centres, box).sum() <= MAX_NUMBERS
    axes = plane_axes(canvas, arrangement, box, *((8.5, 10) if is_crowded else (5.5, 7.5)))
    draw_bodies(axes, arrangement)
    figure = canvas.finish(_title(arrangement, count))
    if count > 1:
        room = (None if arrangement.many_circles is not None else
                np.array([_room(*each) for each in zip(arrangement.walls(), centres)]))
        number_bodies(axes, range(1, count + 1), centres, reaches, room)
    return figure


@progress_bar("drawing")
def plot_bodies(arrangement: Bodies, *, start: float | None = None, duration: float | None = None,
                ax: Any = None, title: str | None = None,
                view: Sequence[float] | None = None) -> Any:
    """Draws the bodies to scale, with the numbers that messages give them, and returns the figure.

    A dotted line is the edge of any trapped fluid. Bodies in space are in perspective, above their
    shadows. Those on tracks are drawn by plot_tracks.

    arrangement      A Flow, an Arrangement, or a sweep: its first cell with no overlap is drawn.
    start, duration  The window of time of tracks. By default it is the whole record.
    ax               A Matplotlib axes to draw into. By default there is a new figure.
    title            A text in place of the default title.
    view             (x0, x1, y0, y1): the part of the plane that is drawn. It shows the numbers in
                     a school that has too many for one picture. A perspective has no view.
    """
    canvas, arrangement = Canvas(ax, title, view), as_arrangement(arrangement, any_cell=True)
    arrangement.check_keys({}, dict(start=start, duration=duration))
    if arrangement.has_tracks:
        return plot_tracks(arrangement, start=start, duration=duration, ax=ax, title=title,
                           view=view)
    return (_plot_in_space if arrangement.dimensions == 3 else _plot_in_plane)(canvas, arrangement)
