"""Pictures of a passage of finite length."""
from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.ticker import LogLocator

from .bodies import body_size, view
from .program import Arrangement
from .style import BLUE, VERMILION, draw_bodies, new_figure
from .sweep import Array

FIELD_POINTS = 60_000
STRIPE_POINTS = 400_000
ARROWS = 500
DECADES = 6  # of a distribution, below its peak


def _view(arrangement: Arrangement, distance: float, points: int) -> tuple[Array, Array]:
    """A grid of square cells over the bodies' whole way from where they are at t = 0."""
    x, y = view(arrangement, 3)
    x = x + [min(distance, 0), max(distance, 0)]
    y = y + np.array([-1, 1]) * max(0, np.ptp(x) / 5 - np.ptp(y)) / 2
    step = np.sqrt(np.ptp(x) * np.ptp(y) / points)
    return np.arange(x[0] + step / 2, x[1], step), np.arange(y[0] + step / 2, y[1], step)


def _shifts(arrangement: Arrangement, x: Array, y: Array, distance: float) -> Array:
    rows = arrangement.for_drawing().run("displacement", x=x, y=y, distance=distance)
    return (rows["shift_x"] + 1j * rows["shift_y"]).reshape(len(y), len(x))


def _wide_axes(x: Array, y: Array) -> tuple[Any, Any]:
    width = min(10, 5 * np.ptp(x) / np.ptp(y))
    figure = new_figure(width + 1.5, width * np.ptp(y) / np.ptp(x) + 1)
    axes = figure.add_subplot()
    axes.set(aspect="equal", xlim=x[[0, -1]], ylim=y[[0, -1]], xlabel="$x$", ylabel="$y$")
    return figure, axes


def plot_displacement(arrangement: Arrangement, distance: float) -> Any:
    """The size and the direction of each particle's displacement, at the place where it starts."""
    x, y = _view(arrangement, distance, FIELD_POINTS)
    shifts = _shifts(arrangement, x, y, distance)
    size = np.ma.masked_invalid(np.abs(shifts))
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
    axes.set_title(f"displacement as the bodies go $L$ = {distance:g}", fontsize="medium")
    return figure


def plot_stripes(arrangement: Arrangement, distance: float) -> Any:
    """Each point gets the colour of the place that its particle came from."""
    x, y = _view(arrangement, distance, STRIPE_POINTS)
    came_from = x + _shifts(arrangement, x - distance, y, -distance).real
    width = max(body_size(arrangement), np.ptp(x) / 40)
    figure, axes = _wide_axes(x, y)
    axes.pcolormesh(x, y, np.ma.masked_invalid(np.floor(came_from / width) % 2), shading="nearest",
                    cmap=ListedColormap(["#eef4f9", BLUE]), rasterized=True)
    draw_bodies(axes, arrangement, distance)
    draw_bodies(axes, arrangement, facecolor="none", edgecolor=VERMILION, linestyle="--")
    axes.set_title(f"stripes that were straight, after $L$ = {distance:g}", fontsize="medium")
    return figure


def plot_mixing(arrangement: Arrangement, distances: Array | None = None) -> Any:
    """mixing against L, with its two limits."""
    if distances is None:
        distances = body_size(arrangement) * np.geomspace(0.03, 3000, 41)
    distances = np.unique(distances[(distances > 0) & np.isfinite(distances)])
    drawing = arrangement.for_drawing()
    with warnings.catch_warnings():  # an infinite limit is no fault of the picture
        warnings.simplefilter("ignore")
        endless = drawing.run("mixing", distance=np.inf)["mixing"][0]
    found = drawing.run("mixing", distance=distances)["mixing"]
    figure = new_figure()
    axes = figure.add_subplot()
    axes.loglog(distances, found, color=BLUE, linewidth=1.8, marker="." * (len(found) < 20),
                label="mixing")
    if not arrangement.trapped_edge():  # the energy of point vortices is infinite
        axes.loglog(distances, drawing.run("area")["added_mass"] * distances, color="0.3",
                    linestyle="--", linewidth=1, label=r"short passages: $L$ times the added mass")
    shown = endless < 100 * max(found)
    axes.axhline(endless if shown else np.nan, color=VERMILION, linestyle=":",
                 label=rf"endless passage: $\int\xi^2\,dy_\infty$ = {endless:.4g}")
    axes.set(xlabel="distance $L$", ylabel=r"$\frac{1}{L}\int|\Delta|^2\,dA$",
             ylim=(min(found) / 1.5, 2 * max(*found, endless if shown else 0)))
    axes.legend(fontsize="small", loc="lower right")
    return figure


def plot_distribution(arrangement: Arrangement, distance: float, density: float,
                      shifts: Array | None = None) -> Any:
    """Beside the Gaussian that has the same variance, which is density L mixing / 2."""
    drawing = arrangement.for_drawing()
    moments = drawing.run("mixing", distance=distance, density=density)[0]
    variance = density * distance * moments["mixing"] / 2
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
    lowest = pdf.max() * 10.0 ** -DECADES
    axes.set(xlabel="shift along $x$", ylabel="probability density", ylim=(lowest, 8 * pdf.max()),
             xlim=shifts[pdf > lowest][[0, -1]])
    axes.set_title(f"$L$ = {distance:g}, $n$ = {density:g}", fontsize="medium")
    axes.legend(fontsize="small", loc="upper center", ncol=2)
    return figure
