"""Pictures of a passage of finite length, or of a window of tracks."""
from __future__ import annotations

import warnings
from typing import Any, Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .bodies import body_size, view
from .fields import (draw_directions, draw_sizes, draw_stripes, grid_shifts, refuse_section,
                     set_title, square_cells, wide_axes)
from .program import (DRAWING_TOLERANCE_IN_SPACE, Arrangement, Bodies, Section, as_arrangement,
                      has_library)
from .refining import refined_grid
from .series import plot_track_mixing
from .stirring import plot_track_shifts, plot_track_stripes
from .style import BLUE, ENDLESS_MIXING, VERMILION, draw_bodies, new_figure
from .sweep import Array, DriftError
from .window import Window

FIELD_POINTS = 60_000
STRIPE_POINTS = 400_000
COARSEST = 8  # the step of the first particles, in points of the picture
STEPS_ACROSS_BODY = 3  # at least, so that none is overlooked
SHADE = 0.02  # the part of a displacement that is about one shade of its colour
CURVE_TOLERANCE = 1e-3  # in space, where each digit is dear
DECADES = 6  # of a distribution, below its peak


def _view(arrangement: Arrangement, distance: float, points: int) -> tuple[Array, Array]:
    """A grid of square cells over the bodies' whole way from where they are at t = 0."""
    x, y = view(arrangement, 3)
    x = x + [min(distance, 0), max(distance, 0)]
    y = y + np.array([-1, 1]) * max(0, np.ptp(x) / 5 - np.ptp(y)) / 2
    return square_cells(x, y, points)


def _section(bodies: Bodies, z: float | None) -> tuple[Arrangement, dict[str, float]]:
    """What to draw, and the key that places it in space."""
    arrangement = as_arrangement(bodies)
    if arrangement.dimensions == 3:
        return Section(arrangement, z or 0), dict(z=z or 0)
    refuse_section(z)
    return arrangement, {}


def _shifts(arrangement: Arrangement, x: Array, y: Array, distance: float, level: dict[str, float],
            allowed: Callable[[Array, Array], Array]) -> Array:
    """Indexed [component, row, column]. `allowed` is that of refined_grid."""
    drawing = arrangement.for_picture()

    def compute(at_x: Array, at_y: Array) -> Array:
        rows = drawing.run("displacement", x=at_x, y=at_y, paired=True, distance=distance, **level)
        return np.array([rows["shift_" + axis] for axis in ("x", "y", *level)])

    smallest = np.ptp(arrangement.boxes, axis=2).max(axis=1).min()
    steps = min(COARSEST, smallest / (STEPS_ACROSS_BODY * (x[1] - x[0])), len(y) / 3)
    if steps < 2 or not has_library():  # the program's flags could not hold a list of points
        rows = drawing.run("displacement", x=x, y=y, distance=distance, **level)
        return grid_shifts(rows, x, y, level)
    return refined_grid(x, y, 2 ** int(np.log2(steps)), compute, allowed)


def _needed(distance: float | None) -> float:
    if distance is None:
        raise DriftError("--distance is required: how far the bodies go")
    return distance


def plot_displacement(arrangement: Bodies, distance: float | None = None, z: float | None = None,
                      *, start: float | None = None, duration: float | None = None,
                      view: Sequence[float] | None = None) -> Any:
    """The size and the direction of each particle's displacement, at the place where it starts.
    In space those places are on the plane of this z, or of z = 0. Tracks take no distance but the
    keys after z, as plot_tracks does, and their plane is by default that of their median z."""
    arrangement = as_arrangement(arrangement)
    arrangement.check_keys(dict(distance=distance), dict(start=start, duration=duration, view=view))
    if arrangement.has_tracks:
        return plot_track_shifts(Window(arrangement, start, duration), z, view)
    distance = _needed(distance)
    arrangement, level = _section(arrangement, z)
    x, y = _view(arrangement, distance, FIELD_POINTS)
    components = _shifts(arrangement, x, y, distance, level,
                         lambda _, shifts: SHADE * np.linalg.norm(shifts, axis=0))
    figure, axes = wide_axes(x, y)
    draw_sizes(axes, x, y, components)
    draw_directions(axes, x, y, components)
    draw_bodies(axes, arrangement)
    draw_bodies(axes, arrangement, distance, facecolor="none", edgecolor="white", linestyle="--")
    set_title(axes, f"displacement as the bodies go $L$ = {distance:g}", level)
    return figure


def plot_stripes(arrangement: Bodies, distance: float | None = None, z: float | None = None, *,
                 start: float | None = None, duration: float | None = None,
                 view: Sequence[float] | None = None) -> Any:
    """Each point gets the colour of the place that its particle came from. The keys are those of
    plot_displacement."""
    arrangement = as_arrangement(arrangement)
    arrangement.check_keys(dict(distance=distance), dict(start=start, duration=duration, view=view))
    if arrangement.has_tracks:
        return plot_track_stripes(Window(arrangement, start, duration), z, view)
    distance = _needed(distance)
    arrangement, level = _section(arrangement, z)
    x, y = _view(arrangement, distance, STRIPE_POINTS)
    width = max(body_size(arrangement), np.ptp(x) / 40)

    def to_edge(moved_x: Array, shifts: Array) -> Array:
        """How far the particle began from the edge of its stripe."""
        across = (moved_x + distance + shifts[0]) % width
        return np.asarray(np.minimum(across, width - across))

    came_from = x + _shifts(arrangement, x - distance, y, -distance, level, to_edge)[0]
    figure, axes = wide_axes(x, y)
    draw_stripes(axes, x, y, came_from, width)
    draw_bodies(axes, arrangement, distance)
    draw_bodies(axes, arrangement, facecolor="none", edgecolor=VERMILION, linestyle="--")
    set_title(axes, f"stripes that were straight, after $L$ = {distance:g}", level)
    return figure


def _draw_limits(axes: Any, arrangement: Arrangement, distances: Array, highest: float) -> float:
    """Those of short and of endless passages. Returns the highest value to show."""
    drawing, in_space = arrangement.for_picture(), arrangement.dimensions == 3
    with warnings.catch_warnings():  # an infinite limit is no fault of the picture
        warnings.simplefilter("ignore")
        endless = drawing.run("mixing", distance=np.inf)[0]
    if in_space or not arrangement.trapped_edge():  # the energy of point vortices is infinite
        added_mass = drawing.run("volume" if in_space else "area")["added_mass"]
        axes.loglog(distances, added_mass * distances, color="0.3", linestyle="--", linewidth=1,
                    label=r"short passages: $L$ times the added mass")
    limit = endless["mixing"]
    if in_space and np.isinf(endless["mixing_error"]):  # a gap holds fluid that rules the limit
        return highest
    shown = limit < 100 * highest
    axes.axhline(limit if shown else np.nan, color=VERMILION, linestyle=":",
                 label=f"endless passage: {ENDLESS_MIXING[arrangement.dimensions]} = {limit:.4g}")
    return max(highest, limit) if shown else highest


def plot_mixing(arrangement: Bodies, distances: Array | None = None, *,
                start: ArrayLike | None = None, duration: float | None = None) -> Any:
    """mixing against L, with its two limits. Neither holds for a squirmer. That of tracks is
    against time: in windows of one duration from `start` on, or from each of several starts."""
    arrangement = as_arrangement(arrangement)
    arrangement.check_keys(dict(distance=distances), dict(start=start, duration=duration))
    if arrangement.has_tracks:
        return plot_track_mixing(arrangement, start, duration)
    wanted = (body_size(arrangement) * np.geomspace(0.03, 3000, 41) if distances is None
              else distances)
    lengths = np.unique(wanted[(wanted > 0) & np.isfinite(wanted)])
    found = arrangement.for_picture(CURVE_TOLERANCE).run("mixing", distance=lengths)["mixing"]
    figure = new_figure()
    axes = figure.add_subplot()
    axes.loglog(lengths, found, color=BLUE, linewidth=1.8, marker="." * (len(found) < 20),
                label="mixing")
    highest = (max(found) if "squirmer" in arrangement.settings
               else _draw_limits(axes, arrangement, lengths, max(found)))
    element = "dV" if arrangement.dimensions == 3 else "dA"
    axes.set(xlabel="distance $L$", ylabel=rf"$\frac{{1}}{{L}}\int|\Delta|^2\,{element}$",
             ylim=(min(found) / 1.5, 2 * highest))
    axes.legend(fontsize="small", loc="lower right")
    return figure


def plot_distribution(arrangement: Bodies, distance: float, density: float,
                      shifts: Array | None = None) -> Any:
    """Beside the Gaussian that has the same variance, which is density L mixing / dimensions."""
    arrangement = as_arrangement(arrangement)
    arrangement.refuse_tracks("distribution")
    drawing = arrangement.for_picture()
    moments = drawing.run("mixing", distance=distance, density=density)[0]
    variance = density * distance * moments["mixing"] / arrangement.dimensions
    kick = np.sqrt(moments["fourth_moment"] / moments["mixing"])
    if shifts is None:
        shifts = (4 * kick + 6 * np.sqrt(variance)) * np.sinh(np.linspace(-4, 4, 801)) / np.sinh(4)
    shifts = np.unique(shifts)
    pdf = drawing.run("distribution", distance=distance, density=density, shift=shifts)["pdf"]
    figure = new_figure()
    axes = figure.add_subplot()
    axes.semilogy(shifts, pdf, color=BLUE, linewidth=1.8, label="a tracer")
    axes.semilogy(shifts, np.exp(-shifts ** 2 / (2 * variance)) / np.sqrt(2 * np.pi * variance),
                  color=VERMILION, linestyle="--", label="Gaussian of the same variance")
    lowest = pdf.max() * (DRAWING_TOLERANCE_IN_SPACE if arrangement.dimensions == 3
                          else 10.0 ** -DECADES)
    axes.set(xlabel="shift along $x$", ylabel="probability density", ylim=(lowest, 8 * pdf.max()),
             xlim=shifts[pdf > lowest][[0, -1]])
    axes.set_title(f"$L$ = {distance:g}, $n$ = {density:g}", fontsize="medium")
    axes.legend(fontsize="small", loc="upper center", ncol=2)
    return figure
