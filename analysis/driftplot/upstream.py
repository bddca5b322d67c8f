"""The drift of a flow in space, over the plane of the particles' places far upstream."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D

from darwindrift.progress import progress_bar

from .canvas import Canvas, labelled
from .mesh import Follower, Mesh, stretched_mesh
from .program import Arrangement, Bodies, as_arrangement
from .sweep import Array, DriftError

MARGIN = 1.6  # round the bodies, in their greatest half width
LEVELS = 10
ROUND_VALUES = np.outer(10.0 ** np.arange(-40, 30), [1, 2, 5]).ravel()
LARGEST_STEP = 0.3  # of log(xi), along an edge of the mesh
SHORTEST_EDGE = 0.03  # in the bodies' half widths
ARROWS = (19, 40)  # along the longer side: at least and at most


class UpstreamPlane:
    """`mesh` has xi and the two shifts sideways. `arrow_shifts` has those at `arrow_starts`."""

    def __init__(self, arrangement: Arrangement, view: Array | None = None) -> None:
        if arrangement.dimensions != 3:
            raise DriftError("the upstream plane is for a flow in space; use plot_profiles")
        self.bodies = bodies = arrangement.spheroids()
        self.box = bodies.box(MARGIN * bodies.greatest_width)
        if view is not None:
            self.box[:, 1:] = view.T
        self._follow = Follower(arrangement, "profile",
                                ("xi", "shift_y", "shift_z", "xi_error"), 0.05 * bodies.width)
        longer = np.ptp(self.box[:, 1:], axis=0).max()
        self.arrow_step = longer / np.clip(longer / bodies.width, *ARROWS)
        y, z = ((low + high) / 2 + self.arrow_step * (np.arange(2 * half) - half + 0.5)
                for low, high in self.box[:, 1:].T
                for half in [max(int((high - low) / self.arrow_step / 2), 1)])
        self.arrow_starts = (y + 1j * z[:, None]).ravel()
        self.arrow_shifts = self._shifts(self.arrow_starts)
        near = self._shifts(bodies.centres[:, 1:] @ [1, 1j]
                            + (0.1 + 0.03j) * bodies.reaches[:, 1:].min(axis=1))[:, 0]
        highest = np.searchsorted(ROUND_VALUES, np.abs(near[np.isfinite(near)]).max(initial=0))
        self.levels = ROUND_VALUES[max(highest - LEVELS, 0):max(highest, LEVELS)]
        self.mesh = stretched_mesh(bodies, self.box, self._shifts, self._excess,
                                   SHORTEST_EDGE * bodies.width)
        self._follow.report()

    def _shifts(self, starts: Array) -> Array:
        return self._follow(y_inf=starts.real, z_inf=starts.imag, paired=True)

    def _excess(self, mesh: Mesh, edges: Array) -> Array:
        """Nothing needs to be resolved above the levels, and little below them."""
        shown = np.minimum(mesh.shifts[:, 0], 1.5 * self.levels[-1]) / self.levels[0]
        return np.abs(np.diff(np.arcsinh(shown)[edges]))[:, 0] / LARGEST_STEP


def _draw_drift(canvas: Canvas, axes: Any, plane: UpstreamPlane, unit: str) -> None:
    """Backward drift, which only a viscous flow has, is blue."""
    xi, levels = plane.mesh.shifts[:, 0], plane.levels
    backwards = -levels[levels < -xi.min()][::-1]
    colours = np.r_[colormaps["Blues"](np.linspace(0, 0.8, LEVELS + 1))[len(backwards):0:-1],
                    colormaps["YlOrRd"](np.linspace(0, 0.9, LEVELS + 1))]
    levels = np.r_[backwards, levels]
    bands = ListedColormap(colours)
    filled = axes.tricontourf(plane.mesh.triangles, xi, levels, cmap=bands, extend="both",
                              norm=BoundaryNorm(levels, bands.N, extend="both"))
    canvas.colour_bar(filled, label=labelled(r"drift $\xi$", unit), ticks=levels, format="%g")


def _draw_arrows(canvas: Canvas, axes: Any, plane: UpstreamPlane) -> None:
    """The key gives their magnification."""
    starts, (_, y, z) = plane.arrow_starts, plane.arrow_shifts.T
    longest = np.nanmax(np.hypot(y, z))
    if not longest > 1e-4 * plane.bodies.width:
        canvas.key([Line2D([], [], linestyle="none", label="no lasting shift sideways")])
        return
    factor = ROUND_VALUES[np.searchsorted(ROUND_VALUES, 1.6 * plane.arrow_step / longest) - 1]
    axes.quiver(starts.real, starts.imag, y, z, angles="xy", scale_units="xy", zorder=3,
                scale=1 / factor, width=0.003, color="0.15", minlength=0)
    canvas.key([Line2D([], [], linestyle="none", marker=r"$\rightarrow$", markersize=12,
                       color="0.15", markeredgewidth=0,
                       label="lasting shift sideways, " + (
                           "to scale" if factor == 1 else f"drawn {factor:g} times as long"))])


@progress_bar("drawing")
def plot_upstream(arrangement: Bodies, *, ax: Any = None, view: Sequence[float] | None = None,
                  title: str | None = None) -> Any:
    """Draws the drift of a flow in space against y_inf and z_inf, and returns the figure.

    Arrows are the lasting shifts sideways, and the outlines are the bodies seen head on.

    Parameters
    ----------
    arrangement : Flow, or the Dataset of one cell
    ax, title : optional
        As for plot_map.
    view : (y0, y1, z0, z1), optional
        The part of the plane to draw.
    """
    canvas, arrangement = Canvas(ax, title, view), as_arrangement(arrangement)
    arrangement.refuse_tracks("profiles")
    plane, unit = UpstreamPlane(arrangement, canvas.view), arrangement.length_unit
    width, height = np.ptp(plane.box[:, 1:], axis=0)
    inch = max(width / 6.5, height / 5) * (1 if len(plane.bodies) < 10 else 0.8)
    axes = canvas.axes(max(width / inch, 3.5) + 1.9, max(height / inch, 2) + 1.1)
    _draw_drift(canvas, axes, plane, unit)
    axes.add_collection(PolyCollection(
        [np.c_[edge.real, edge.imag] for edge in plane.bodies.outlines(1, 2)], facecolors="none",
        edgecolors="black", linewidths=0.9 if len(plane.bodies) < 10 else 0.5, zorder=2))
    _draw_arrows(canvas, axes, plane)
    axes.set(aspect="equal", xlim=plane.box[:, 1], ylim=plane.box[:, 2],
             xlabel=labelled(r"$y_\infty$", unit), ylabel=labelled(r"$z_\infty$", unit))
    return canvas.finish(arrangement.caption or None)
