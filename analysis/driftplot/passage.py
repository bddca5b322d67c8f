"""Pictures of a passage of finite length."""
from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.ticker import LogLocator

from .bodies import body_size, view
from .program import (DRAWING_TOLERANCE_IN_SPACE, Arrangement, Bodies, Section,
                      as_arrangement)
from .style import BLUE, ENDLESS_MIXING, VERMILION, draw_bodies, new_figure
from .sweep import Array, DriftError

FIELD_POINTS = 60_000
STRIPE_POINTS = 400_000
ARROWS = 500
CURVE_TOLERANCE = 1e-3  # in space, where each digit is dear
DECADES = 6  # of a distribution, below its peak


def _view(arrangement: Arrangement, distance: float, points: int) -> tuple[Array, Array]:
    """A grid of square cells over the bodies' whole way from where they are at t = 0."""
    x, y = view(arrangement, 3)
    x = x + [min(distance, 0), max(distance, 0)]
    y = y + np.array([-1, 1]) * max(0, np.ptp(x) / 5 - np.ptp(y)) / 2
    step = np.sqrt(np.ptp(x) * np.ptp(y) / points)
    return np.arange(x[0] + step / 2, x[1], step), np.arange(y[0] + step / 2, y[1], step)


def _section(bodies: Bodies, z: float | None) -> tuple[Arrangement, dict[str, float]]:
    """What to draw, and the key that places it in space."""
    arrangement = as_arrangement(bodies)
    if arrangement.dimensions == 3:
        return Section(arrangement, z or 0), dict(z=z or 0)
    if z is not None:
        raise DriftError("--z chooses a section of a flow in space, and this one is in the plane")
    return arrangement, {}


def _shifts(arrangement: Arrangement, x: Array, y: Array, distance: float,
            level: dict[str, float]) -> Array:
    """Indexed [component, row, column]."""
    rows = arrangement.for_drawing().run("displacement", x=x, y=y, distance=distance, **level)
    return np.reshape([rows["shift_" + axis] for axis in ("x", "y", *level)], (-1, len(y), len(x)))


def _title(axes: Any, text: str, level: dict[str, float]) -> None:
    axes.set_title(text + "".join(f", on $z$ = {z:g}" for z in level.values()), fontsize="medium")


def _wide_axes(x: Array, y: Array) -> tuple[Any, Any]:
    width = min(10, 5 * np.ptp(x) / np.ptp(y))
    figure = new_figure(width + 1.5, width * np.ptp(y) / np.ptp(x) + 1)
    axes = figure.add_subplot()
    axes.set(aspect="equal", xlim=x[[0, -1]], ylim=y[[0, -1]], xlabel="$x$", ylabel="$y$")
    return figure, axes


def plot_displacement(arrangement: Bodies, distance: float, z: float | None = None) -> Any:
    """The size and the direction of each particle's displacement, at the place where it starts.
    In space those places are on the plane of this z, or of z = 0."""
    arrangement, level = _section(arrangement, z)
    x, y = _view(arrangement, distance, FIELD_POINTS)
    components = _shifts(arrangement, x, y, distance, level)
    shifts = components[0] + 1j * components[1]
    size = np.ma.masked_invalid(np.linalg.norm(components, axis=0))
    figure, axes = _wide_axes(x, y)
    scale = LogNorm(max(np.percentile(size.compressed(), 1), 1e-3 * size.max()), size.max())
    mesh = axes.pcolormesh(x, y, size, norm=scale, shading="nearest", rasterized=True)
    figure.colorbar(mesh, ax=axes, label=r"$|\Delta|$", shrink=0.85, format="%g",
                    ticks=LogLocator(subs=(1, 2, 5)))
    stride = int(np.sqrt(shifts.size / ARROWS)) + 1
    some = np.s_[stride // 2::stride]
    directions = np.exp(1j * np.angle(shifts[some, some]))
    axes.quiver(x[some], y[some], directions.real, directions.imag, color="white", pivot="middle",
                width=0.002, scale_units="x", scale=1.6 / (stride * (x[1] - x[0])))
    draw_bodies(axes, arrangement)
    draw_bodies(axes, arrangement, distance, facecolor="none", edgecolor="white", linestyle="--")
    _title(axes, f"displacement as the bodies go $L$ = {distance:g}", level)
    return figure


def plot_stripes(arrangement: Bodies, distance: float, z: float | None = None) -> Any:
    """Each point gets the colour of the place that its particle came from. In space the points are
    on the plane of this z, or of z = 0."""
    arrangement, level = _section(arrangement, z)
    x, y = _view(arrangement, distance, STRIPE_POINTS)
    came_from = x + _shifts(arrangement, x - distance, y, -distance, level)[0]
    width = max(body_size(arrangement), np.ptp(x) / 40)
    figure, axes = _wide_axes(x, y)
    axes.pcolormesh(x, y, np.ma.masked_invalid(np.floor(came_from / width) % 2), shading="nearest",
                    cmap=ListedColormap(["#eef4f9", BLUE]), rasterized=True)
    draw_bodies(axes, arrangement, distance)
    draw_bodies(axes, arrangement, facecolor="none", edgecolor=VERMILION, linestyle="--")
    _title(axes, f"stripes that were straight, after $L$ = {distance:g}", level)
    return figure


def _draw_limits(axes: Any, arrangement: Arrangement, distances: Array, highest: float) -> float:
    """Those of short and of endless passages. Returns the highest value to show."""
    drawing, in_space = arrangement.for_drawing(), arrangement.dimensions == 3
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


def plot_mixing(arrangement: Bodies, distances: Array | None = None) -> Any:
    """mixing against L, with its two limits. Neither holds for a squirmer."""
    arrangement = as_arrangement(arrangement)
    wanted = (body_size(arrangement) * np.geomspace(0.03, 3000, 41) if distances is None
              else distances)
    lengths = np.unique(wanted[(wanted > 0) & np.isfinite(wanted)])
    found = arrangement.for_drawing(CURVE_TOLERANCE).run("mixing", distance=lengths)["mixing"]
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
    drawing = arrangement.for_drawing()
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
