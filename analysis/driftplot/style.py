"""What all pictures share. Figures are made without pyplot, so none needs a display."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import EllipseCollection, PolyCollection
from matplotlib.patches import Circle, Polygon
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullFormatter
from matplotlib.transforms import Affine2D

from .canvas import labelled, typeset
from .notebook import Picture
from .program import MANY_BODIES, Arrangement
from .sweep import Array, DriftError, PathLike

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9")
DASHES = ("-", "--", "-.", ":")
BODY: dict[str, Any] = dict(facecolor="0.87", edgecolor="0.25", linewidth=0.8, zorder=1.5)
TRAPPED: dict[str, Any] = dict(BODY, linestyle=":", closed=False)
# In every picture of a passage, a body is dashed where it starts and solid grey where it ends. A
# field of the starting places has a hole at the first, and shows through the second.
AT_START: dict[str, Any] = dict(facecolor="none", edgecolor=VERMILION, linestyle=(0, (3, 1.5)),
                                linewidth=0.9)
AT_END: dict[str, Any] = dict(zorder=3)
HOLE_AT_START = dict(AT_START, facecolor="white", edgecolor="#a33f00", linewidth=1.2)
VEIL_AT_END = dict(AT_END, facecolor=(0.75, 0.75, 0.75, 0.7))
# By the number of dimensions.
ENDLESS_MIXING = {2: r"$\int\xi^2\,dy_\infty$", 3: r"$\iint|\Delta|^2\,dy_\infty\,dz_\infty$"}
SQUARED_SHIFT = {2: r"$\int|\Delta|^2\,dA$", 3: r"$\int|\Delta|^2\,dV$"}
PICTURES = (".png", ".pdf", ".svg")


def new_figure(width: float = 6.0, height: float = 4.6) -> Any:
    return Picture(figsize=(width, height), constrained_layout=True)


def line_style(index: int) -> dict[str, Any]:
    return dict(color=COLOURS[index % len(COLOURS)],
                linestyle=DASHES[index % len(DASHES)], linewidth=1.4)


def length_unit(arrangement: Arrangement, power: int = 1) -> str:
    """Empty if it is unknown."""
    unit = arrangement.length_unit
    return f"{unit}^{power}" if unit and power != 1 else unit


def length_label(arrangement: Arrangement, name: str, power: int = 1) -> str:
    """Such as `x (cm)`."""
    return labelled(name, length_unit(arrangement, power))


def length_text(arrangement: Arrangement, value: float, power: int = 1, form: str = "g") -> str:
    """Such as `2.5 cm`."""
    number = format(value + 0, form)
    number = _as_power(float(number)) if "e" in number else number.replace("-", "\N{MINUS SIGN}")
    return f"{number} {typeset(length_unit(arrangement, power))}".strip()


def on_section(arrangement: Arrangement, level: dict[str, float]) -> str:
    """The end of a title, which in space names the plane."""
    return "".join(f", on $z$ = {length_text(arrangement, z)}" for z in level.values())


class _RoundNumbers(Locator):
    def __call__(self) -> Array:
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def tick_values(self, low: float, high: float) -> Array:
        powers = np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
        if high < 8 * low:
            ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
        else:
            ticks = np.outer(10 ** powers[::len(powers) // 10 + 1],
                             (1, 2, 5) if high < 1500 * low else 1).ravel()
        return np.asarray(ticks[(low * (1 - 1e-12) <= ticks) & (ticks <= high * (1 + 1e-12))])


def _as_power(value: float) -> str:
    factor, power = f"{value:.11e}".split("e")
    return rf"${float(factor):.12g}\times10^{{{int(power)}}}$"


class _OneNotation(Formatter):
    def __call__(self, value: float, place: Any = None) -> str:
        return f"{value:g}"

    def format_ticks(self, values: Array) -> list[str]:
        if all(1e-4 <= value < 1e6 for value in values):
            return [self(value) for value in values]
        labels = [_as_power(value) for value in values]
        short = [label.replace(r"$1\times", "$") for label in labels]
        return labels if any("times" in label for label in short) else short


def log_ticks(axis: Any) -> None:
    """Round numbers on a logarithmic axis, all written in one way."""
    axis.set(major_locator=_RoundNumbers(), major_formatter=_OneNotation(),
             minor_formatter=NullFormatter())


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


def key_of_bodies(axes: Any, label: str, style: dict[str, Any]) -> None:
    """Gives the bodies that are drawn in this style a place in the key."""
    axes.add_artist(Circle((0, 0), 0, label=label, **{**BODY, **style})).set_in_layout(False)


def check_output(path: PathLike, suffixes: tuple[str, ...] = PICTURES) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise DriftError(f"the output {path} must end in {' or '.join(suffixes)}")
    if not Path(path).parent.is_dir():
        raise DriftError(f"cannot write {path}: its folder does not exist")


def save(figure: Any, path: PathLike, dpi: float = 150) -> None:
    check_output(path)
    figure.savefig(path, dpi=dpi, bbox_inches="tight")
