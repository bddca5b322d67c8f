"""Draw the manual's diagram of the geometry. Every curve in it is computed.

    DRIFT=build/drift PYTHONPATH=analysis python3 analysis/tools/draw_geometry.py docs/geometry.png
"""
from __future__ import annotations

import sys
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle

from darwindrift import Flow
from driftplot.style import BLUE, BODY, VERMILION

DX, DY = 3.6, 2.4
Y0 = -1.12  # where the one marked particle crosses x = 0
X_RANGE, XI_RANGE, Y_RANGE = (-6.2, 5.4), (-1.3, 4.3), (-2.3, 4.3)
FAR = 1e6  # a time at which the particle is at rest, to the picture's accuracy
GUIDE: dict[str, Any] = dict(color="0.2", linewidth=0.8)
DIVIDING: dict[str, Any] = dict(colors=VERMILION, linestyles="--", linewidths=1.2)
CLEAR: dict[str, Any] = dict(facecolor="white", edgecolor="none", pad=1)


def arrow(axes: Any, tail: tuple[float, float], head: tuple[float, float], style: str = "<|-|>",
          color: str = "0.2") -> None:
    axes.annotate("", head, tail, arrowprops=dict(arrowstyle=style, color=color, linewidth=0.9,
                                                  shrinkA=0, shrinkB=0, mutation_scale=9))


def label(axes: Any, x: float, y: float, text: str, **look: Any) -> None:
    axes.text(x, y, text, **{"ha": "center", "va": "center", **look})


def draw_arrangement(axes: Any) -> None:
    for centre in (0, 0), (-DX, DY):
        axes.add_patch(Circle(centre, 1, **BODY))
    axes.plot([0, -DX, -DX, 0], [0, DY, 0, 0], marker="o", markevery=[0, 1], markersize=3, **GUIDE)
    angle = np.degrees(np.arctan2(DY, DX))
    axes.add_patch(Arc((0, 0), 2.7, 2.7, theta1=180 - angle, theta2=180, zorder=3, **GUIDE))
    label(axes, -1.62, 0.52, r"$\lambda$", bbox=CLEAR)
    label(axes, -DX / 2 + 0.12, DY / 2 + 0.24, "$r$", bbox=CLEAR)
    label(axes, -0.72 * DX, 0.24, "dx", bbox=CLEAR)
    label(axes, -DX - 0.33, 0.3 * DY, "dy", bbox=CLEAR)


def draw_streamlines(axes: Any, flow: Flow) -> None:
    x, y = np.meshgrid(np.linspace(*X_RANGE, 700), np.linspace(*Y_RANGE, 400))
    y_inf = -flow.stream_function(x, y)
    axes.contour(x, y, y_inf, np.arange(-3.25, 5, 0.5), colors="0.8", linestyles="-",
                 linewidths=0.6, zorder=0)
    # Each dividing streamline ends on its wall. It is the limit of the paths just beside it.
    times = np.linspace(-25, 25, 2001)
    for height in flow.dividing_heights()[0]:
        path = flow.trace(y_inf=height - 1e-5, times=times)
        places = path.x - path.t + 1j * path.y
        on_wall = np.minimum(abs(places), abs(places - complex(-DX, DY))) < 1.005
        places[on_wall] = np.nan
        axes.plot(places.real, places.imag, "--", color=VERMILION, linewidth=1.2)
    label(axes, 2.9, flow.dividing_heights()[0][1] + 0.45, "dividing streamline", color=VERMILION,
          bbox=CLEAR)

    path = flow.trace(y0=Y0, times=times)
    axes.plot(path.x - path.t, path.y, color=BLUE, linewidth=1.6)
    axes.plot(0, Y0, "o", color=BLUE, markersize=5)
    label(axes, 0, Y0 - 0.4, r"$(0,\,y_0)$", color=BLUE, bbox=CLEAR)
    label(axes, 4.3, path.y_inf - 0.42, r"$y \to y_\infty$", color=BLUE, bbox=CLEAR)
    for time in -2.6, 3.9:
        part = flow.trace(y0=Y0, times=[time, time + 0.1])
        tail, head = zip(part.x - part.t, part.y)
        arrow(axes, tail, head, "-|>", BLUE)


def draw_bodies_frame(axes: Any, flow: Flow) -> None:
    draw_streamlines(axes, flow)
    draw_arrangement(axes)
    arrow(axes, (-1.2, 3.5), (0.2, 3.5), "-|>", "black")
    label(axes, 0.35, 3.5, "the bodies move at speed 1", ha="left", bbox=CLEAR)
    axes.set(xlim=X_RANGE, xlabel="$x$", ylabel="$y$",
             title="Streamlines in the frame of the bodies")


def draw_laboratory(axes: Any, flow: Flow) -> None:
    """A line of dye on x = 0 long before the bodies come, and its place long after."""
    dividing = flow.dividing_heights()[0]
    beside = np.geomspace(1e-4, 0.1, 30)
    heights = np.sort(np.r_[np.linspace(*Y_RANGE, 300), np.add.outer(dividing, beside).ravel(),
                            np.subtract.outer(dividing, beside).ravel()])
    xi = flow.drift(heights)
    axes.fill_betweenx(heights, xi, color="0.9", linewidth=0)
    axes.axvline(0, color="0.2", linewidth=1, linestyle=":")
    axes.plot(xi, heights, color="0.2", linewidth=1.2, label="profile")
    axes.hlines(dividing, *XI_RANGE, **DIVIDING)
    label(axes, 0.35, DY / 2, "$D$", fontsize="x-large")
    label(axes, -0.25, 3.3, "dye before", rotation=90)
    label(axes, 0.55, 3.3, r"dye after: $x = \xi(y_\infty)$", ha="left")
    label(axes, 4.2, dividing[1] + 0.3, "dividing height", color=VERMILION, ha="right")

    path = flow.trace(y0=Y0, times=np.sinh(np.linspace(-1, 1, 2001) * np.arcsinh(FAR)))
    x = path.x - path.x[0]  # this particle of the streamline starts on the line of dye
    axes.plot(x, path.y, color=BLUE, linewidth=1.6, marker="o", markevery=[0, -1], markersize=5,
              label="path")
    below = path.y.min() - 0.3
    axes.vlines([0, path.xi], below - 0.1, path.y_inf, colors=BLUE, linewidths=0.6)
    arrow(axes, (0, below), (path.xi, below), color=BLUE)
    label(axes, path.xi / 2, below - 0.3, r"$\xi$", color=BLUE)
    label(axes, -0.45, path.y_inf, r"$y_\infty$", color=BLUE)
    label(axes, path.xi + 0.2, (path.y_inf + Y0) / 2 - 0.1, "a particle's path", color=BLUE,
          ha="left")
    axes.set(xlim=XI_RANGE, xlabel="$x$", title="Drift in the laboratory")


def draw() -> Any:
    flow = Flow.pair(DX, DY, engine="fast", tolerance=1e-6)
    figure = Figure(figsize=(10.5, 4.5), constrained_layout=True)
    left, right = figure.subplots(1, 2, sharey=True, gridspec_kw=dict(
        width_ratios=[np.ptp(X_RANGE), np.ptp(XI_RANGE)]))
    draw_bodies_frame(left, flow)
    draw_laboratory(right, flow)
    for axes in left, right:
        axes.set(ylim=Y_RANGE, aspect="equal")
    return figure


if __name__ == "__main__":
    draw().savefig(sys.argv[1], dpi=120, bbox_inches="tight")
