"""What all pictures share. Figures are made without pyplot, so none needs a display."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import EllipseCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Affine2D

from .program import MANY_BODIES, Arrangement
from .sweep import Array, DriftError, PathLike

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9")
DASHES = ("-", "--", "-.", ":")
BODY: dict[str, Any] = dict(facecolor="0.87", edgecolor="0.25", linewidth=0.8, zorder=1.5)
TRAPPED: dict[str, Any] = dict(BODY, linestyle=":", closed=False)
# By the number of dimensions.
ENDLESS_MIXING = {2: r"$\int\xi^2\,dy_\infty$", 3: r"$\iint|\Delta|^2\,dy_\infty\,dz_\infty$"}
SQUARED_SHIFT = {2: r"$\int|\Delta|^2\,dA$", 3: r"$\int|\Delta|^2\,dV$"}
PICTURES = (".png", ".pdf", ".svg")


def new_figure(width: float = 6.0, height: float = 4.6) -> Any:
    return Figure(figsize=(width, height), constrained_layout=True)


def line_style(index: int) -> dict[str, Any]:
    return dict(color=COLOURS[index % len(COLOURS)],
                linestyle=DASHES[index % len(DASHES)], linewidth=1.4)


def draw_cylinders(axes: Any, cylinders: Array) -> list[Any]:
    return [axes.add_patch(Circle((c["x"], c["y"]), c["radius"], **BODY)) for c in cylinders]


def _school(arrangement: Arrangement, moved: Any, look: dict[str, Any]) -> Any:
    circles = arrangement.many_circles
    if circles is None:
        return PolyCollection([np.c_[wall.real, wall.imag] for wall in arrangement.walls()],
                              transform=moved, **look)
    widths = 2 * circles[:, 2]
    return EllipseCollection(widths, widths, 0 * widths, units="xy", offsets=circles[:, :2],
                             transOffset=moved, **look)


def draw_bodies(axes: Any, arrangement: Arrangement, time: float = 0, motion: Any = None,
                **style: Any) -> list[Any]:
    """Where they are at that time, with the edge of any trapped fluid. They also follow any changes
    to the transform `motion`."""
    placed = axes.transData if motion is None else motion + axes.transData
    axes.update_datalim(np.concatenate(arrangement.boxes.swapaxes(1, 2)) + [time, 0])
    if len(arrangement.boxes) > MANY_BODIES:
        shapes = [_school(arrangement, Affine2D().translate(time, 0) + placed, {**BODY, **style})]
    else:
        looks = [*((wall, {**BODY, **style}) for wall in arrangement.walls()),
                 *((edge, {**TRAPPED, **style, "facecolor": "none"})
                   for edge in arrangement.trapped_edge())]
        shapes = [Polygon(np.c_[points.real + time, points.imag], transform=placed, **look)
                  for points, look in looks]
    for shape in shapes:  # add_patch would find the limits again, a side at a time
        axes.add_artist(shape).set_in_layout(False)
    return shapes


def add_key(axes: Any) -> None:
    """A legend in one row at the figure's foot, where it hides nothing."""
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        axes.figure.supxlabel(" ")  # for which the layout leaves room
        key = axes.figure.legend(handles, labels, loc="lower center", ncol=len(handles),
                                 frameon=False, fontsize="small", borderaxespad=0)
        for line in key.get_lines():  # however faint they are in the picture
            line.set_alpha(None)


def check_output(path: PathLike, suffixes: tuple[str, ...] = PICTURES) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise DriftError(f"the output {path} must end in {' or '.join(suffixes)}")
    if not Path(path).parent.is_dir():
        raise DriftError(f"cannot write {path}: its folder does not exist")


def save(figure: Any, path: PathLike, dpi: float = 150) -> None:
    check_output(path)
    figure.savefig(path, dpi=dpi, bbox_inches="tight")
