"""The tracks themselves, and the bodies on them."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, Normalize

from darwindrift.progress import progress_bar

from .canvas import Canvas, labelled, read_view
from .framing import trail_box
from .numbering import number_bodies
from .plane import check_region, frame
from .program import Arrangement, Bodies
from .style import BODY, VERMILION, key_of_bodies
from .sweep import Array
from .window import Window

BANDS = 48  # of time, each of one colour
TIME_COLOURS = ListedColormap(colormaps["viridis_r"](np.linspace(0.12, 1, BANDS)))
MOST_ARROWS = 150  # but each of the longest tracks has one
MOST_SAMPLES = 1_000_000  # of a record that is searched for its gaps
CIRCLE = np.exp(2j * np.pi * np.arange(48) / 48)


def circles(places: Array, plane: str = "xy", z: float | None = None) -> Array:
    """The bodies' outlines, [body, point, axis]: as seen along the third axis, or cut at a z."""
    squares = places["radius"] ** 2 - (0 if z is None else (places["z"] - z) ** 2)
    cut = squares > 0
    points = ((places[plane[0]] + 1j * places[plane[1]])[cut, None]
              + np.sqrt(squares[cut, None]) * CIRCLE)
    return np.stack([points.real, points.imag], axis=-1)


def draw_circles(axes: Any, outlines: Array, label: str = "", **style: Any) -> Any:
    """With a label, they get a place in the key."""
    look = {**BODY, "linewidth": 0.6, "zorder": 3, **style}
    if label and len(outlines):
        key_of_bodies(axes, label, look)
    return axes.add_collection(PolyCollection(list(outlines), **look), autolim=False)


def joined(trails: Array, plane: str, chosen: Any = True) -> Array:
    """One line through the steps that leave the chosen places, with NaN wherever it breaks."""
    steps = chosen & (np.diff(trails["track"], append=-1) == 0)
    used = np.flatnonzero(steps | np.roll(steps, 1))
    points = np.stack([trails[name][used] for name in plane], axis=-1)
    return np.insert(points, np.flatnonzero(~steps[used]) + 1, np.nan, axis=0)


def crowding(window: Window, box: Array, chosen: Any = True) -> float:
    """How many times over the trails within a view would cross it."""
    steps = window.steps()[window.within(box) & chosen]
    return float(np.linalg.norm(steps, axis=1).sum() / np.ptp(box, axis=1).max())


def _in_gaps(window: Window) -> Array:
    """Whether each step of the trails lies where samples were lost. Those are the longest
    intervals of a track, which together hold its count of bridged samples."""
    trails, tracks = window.trails, window.tracks
    lost = np.zeros(len(trails), bool)
    if not window.present["bridged"].any() or tracks["samples"].sum() > MOST_SAMPLES:
        return lost
    samples, middles = window.places(), (trails["t"] + np.roll(trails["t"], -1)) / 2
    own, drawn = (np.searchsorted(np.array(rows["track"]), np.arange(len(tracks) + 1))
                  for rows in (samples, trails))
    for k in np.flatnonzero(tracks["bridged"]):
        times, part = samples["t"][own[k]:own[k + 1]], np.s_[drawn[k]:drawn[k + 1]]
        usual = np.ptp(times) / (len(times) - 1 + tracks["bridged"][k])
        is_gap = np.r_[False, np.diff(times) > 1.5 * usual, False]
        lost[part] = is_gap[np.searchsorted(times, middles[part])]
    return lost


def _arrow_places(window: Window, size: float) -> Array:
    """Steps of the trails, evenly spread along each."""
    lengths = np.linalg.norm(window.steps(), axis=1)
    gone, firsts = np.cumsum(lengths), np.flatnonzero(np.diff(window.trails["track"], prepend=-1))
    totals = np.add.reduceat(lengths, firsts)
    spacing = max(totals.sum() / MOST_ARROWS, size / 3)
    wanted = [np.empty(0)]
    for k in np.argsort(-totals)[:2 * MOST_ARROWS]:
        count = max(round(totals[k] / spacing), int(totals[k] > size / 50))
        wanted.append(gone[firsts[k]] - lengths[firsts[k]]
                      + totals[k] * (np.arange(count) + 0.5) / max(count, 1))
    return np.searchsorted(gone, np.concatenate(wanted))


def _draw_arrows(axes: Any, window: Window, plane: str, chosen: Array, length: float) -> None:
    """Heads alone. One that points nearly along the line of sight is left out."""
    steps = window.steps()[chosen]
    u, v = (steps[:, window.names.index(name)] for name in plane)
    seen = np.hypot(u, v) > 0.2 * np.linalg.norm(steps, axis=1)
    places, size = window.trails[chosen[seen]], np.hypot(u, v)[seen]
    if len(places):
        axes.quiver(places[plane[0]], places[plane[1]], u[seen] / size, v[seen] / size, places["t"],
                    cmap=TIME_COLOURS, norm=Normalize(window.early, window.late), pivot="middle",
                    units="inches", scale_units="inches", scale=1 / length, width=length / 6,
                    headwidth=4.5, headlength=6, headaxislength=4.8, minshaft=1, zorder=2.5)


def _draw_trails(axes: Any, window: Window, plane: str, lost: Array, width: float) -> Any:
    trails = window.trails
    bands = ((trails["t"] - window.early) / (window.late - window.early) * BANDS).astype(int)
    lines = LineCollection([joined(trails, plane, (bands == k) & ~lost) for k in range(BANDS)],
                           cmap=TIME_COLOURS, norm=Normalize(window.early, window.late),
                           linewidths=width, capstyle="round", rasterized=len(trails) > 20_000)
    lines.set_array(window.early + (np.arange(BANDS) + 0.5) / BANDS * abs(window.duration))
    axes.add_collection(lines, autolim=False)
    if lost.any():
        axes.plot(*joined(trails, plane, lost).T, color=VERMILION, linewidth=width,
                  label="bridged gap")
    return lines


def _mark_ends(axes: Any, window: Window, plane: str) -> None:
    """Of the tracks that begin or end within the window."""
    trails = window.trails
    own = window.tracks[trails["track"].astype(int)]
    for label, marker, which in (
            ("track begins", "+", (np.diff(trails["track"], prepend=-1) != 0)
             & (own["first"] > window.early)),
            ("track ends", "x", (np.diff(trails["track"], append=-1) != 0)
             & (own["last"] < window.late))):
        if which.any():
            axes.plot(*(trails[name][which] for name in plane), marker, color="black", zorder=4,
                      markersize=4.5 if which.sum() < 200 else 2, markeredgewidth=0.8, label=label)


def _panels(canvas: Canvas, arrangement: Arrangement, box: Array) -> dict[str, Any]:
    """In space, a plan with an elevation above it and another beside it, all on one scale."""
    spans = np.ptp(box, axis=1)
    across, up = np.r_[spans[0], spans[2:]], np.r_[spans[2:], spans[1]]
    inch = max(across.sum() / 8, up.sum() / 6.5)
    panels = dict(zip(("xy", "xz", "zy"), canvas.panels(
        max(across.sum() / inch + 1.8, 5.5), max(up.sum() / inch + 1.3, 3),
        [[0]] if len(box) == 2 else [[1, -1], [0, 2]], widths=across, heights=up)))
    for plane, axes in panels.items():
        frame(axes, arrangement, box[["xyz".index(name) for name in plane]], plane)
    return panels


def _last_places(window: Window) -> Array:
    """Of each track within the window, going from its start to its end."""
    tracks = window.trails["track"]
    return window.trails[(np.diff(tracks, append=-1) if window.duration > 0
                          else np.diff(tracks, prepend=-1)) != 0]


@progress_bar("drawing")
def plot_tracks(bodies: Bodies, *, start: float | None = None, duration: float | None = None,
                ax: Any = None, title: str | None = None,
                view: Sequence[float] | None = None) -> Any:
    """Draws the bodies' tracks, coloured by time, and returns the figure.

    Arrows point along the motion, and the bodies are drawn to scale at the window's end. Each track
    has its id where it is last seen. Marks show where one begins or ends, and where lost samples
    were bridged. Tracks in space are seen along each axis.

    bodies           A Flow or an Arrangement of tracks.
    start, duration  The window of time. By default it is the whole record.
    ax               A Matplotlib axes to draw into. By default there is a new figure.
    title            A text in place of the default title.
    view             (x0, x1, y0, y1): the part of the plane that is drawn.
    """
    canvas = Canvas(ax, title)
    region = None if view is None else check_region(read_view(view))
    window = Window(bodies, start, duration)
    box = trail_box(window, 1.5)
    if region is not None:
        box[:2] = region
    panels = _panels(canvas, window.arrangement, box)
    width = float(np.clip(5 / np.sqrt(1 + crowding(window, box)), 0.3, 1.6))
    lost, arrows = _in_gaps(window), _arrow_places(window, np.ptp(box, axis=1).max())
    at_end = window.places(window.end)
    for plane, axes in panels.items():
        lines = _draw_trails(axes, window, plane, lost, width)
        _draw_arrows(axes, window, plane, arrows, 0.06 + 0.04 * width)
        _mark_ends(axes, window, plane)
        draw_circles(axes, circles(at_end, plane), f"body at {window.moment(window.end)}",
                     facecolor=(0.87, 0.87, 0.87, 0.8))
    canvas.colour_bar(lines, label=labelled("time $t$", window.unit))
    canvas.key()
    count = len(window.present)
    figure = canvas.finish(f"{count} track{'s' * (count > 1)} {window}")
    if len(window.tracks) > 1:
        last = _last_places(window)
        number_bodies(panels["xy"], [f"{id:.15g}" for id in last["id"]],
                      np.c_[last["x"], last["y"]], np.c_[last["radius"], last["radius"]], halo=True)
    return figure
