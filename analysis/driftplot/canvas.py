"""Where a picture is drawn: on a figure of its own, or in the place of an axes of the user's."""
from __future__ import annotations

import functools
import re
from typing import Any, Sequence

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.cbook import is_math_text
from matplotlib.legend_handler import HandlerPatch
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import Circle

from darwindrift.values import real_array

from .layout import BAR_WIDTH, GAP, Layout, Locator, frames, overhang
from .notebook import Picture, show_later
from .sweep import Array, DriftError

BORDER = 0.1  # in inches: what constrained layout leaves round a figure, on both sides together
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def read_view(view: Sequence[float] | Array) -> Array:
    """The ranges of x and of y."""
    ends = real_array("view", view).ravel()
    if len(ends) != 4 or not np.isfinite(ends).all() or np.any(ends[::2] >= ends[1::2]):
        raise DriftError("--view is four numbers: the least and greatest x, and then those of y")
    box = ends.reshape(2, 2)
    if np.abs(box).max() > 1e100 or np.any(
            np.ptp(box, axis=1) < np.maximum(1e-100, 1e-10 * np.abs(box).max(axis=1))):
        raise DriftError("--view is too large or too small to draw")
    return box


def typeset(unit: str) -> str:
    """cm^2 becomes cm²."""
    return re.sub(r"\^(-?\d+)", lambda power: power[1].translate(RAISED), unit).replace("$", r"\$")


def labelled(name: str, unit: str | None) -> str:
    """An axis's label, such as `x (cm)`."""
    return f"{name} ({typeset(unit)})" if unit else name


def _check_title(title: Any) -> None:
    if not isinstance(title, str):
        raise DriftError(f"title must be a text, and not {title!r}")
    try:
        for line in title.split("\n"):
            if is_math_text(line) and not rcParams["text.usetex"]:
                MathTextParser("path").parse(line)
    except ValueError:
        raise DriftError(f"the title '{title}' has a formula between dollar signs that Matplotlib "
                         r"cannot set; write \$ for the sign itself") from None


def _disc(xdescent: float, ydescent: float, width: float, height: float, fontsize: float,
          **_: Any) -> Any:
    return Circle((width / 2 - xdescent, height / 2 - ydescent), 0.55 * fontsize)


class Canvas:
    """Make it first, so that bad keywords are refused before any work. Then ask it for `axes` or
    `panels`, draw, add any `colour_bar` and `key`, and return what `finish` returns."""

    def __init__(self, ax: Any = None, title: str | None = None,
                 view: Sequence[float] | None = None) -> None:
        if ax is not None and (not isinstance(ax, Axes) or ax.name != "rectilinear"):
            raise DriftError("ax must be one plain Matplotlib axes, such as plt.subplots() gives, "
                             f"and not this {type(ax).__name__}")
        if title is not None:
            _check_title(title)
        self.is_own, self.title = ax is None, title
        self._host: Any = ax
        self.view = None if view is None else read_view(view)
        self._bar: Any = None
        self._key: tuple[list[Any], list[str]] = [], []
        self._headings: list[tuple[str, list[Any]]] = []

    def axes(self, width: float = 6.0, height: float = 4.6) -> Any:
        """The one panel. The size, in inches, is that of a figure of the picture's own."""
        return self.panels(width, height, [[0]])[0]

    def panels(self, width: float, height: float, mosaic: Sequence[Sequence[int]] | Array, *,
               widths: Sequence[float] | None = None, heights: Sequence[float] | None = None,
               sharex: bool = False, sharey: bool = False) -> list[Any]:
        """`mosaic` has each cell's panel, or -1: [[0, 1]] is two side by side, and [[0], [1]] one
        above the other. `widths` and `heights` are the ratios of its columns and rows. Panel 0 is
        the user's axes, if one was given."""
        if self.is_own:
            figure = Picture(figsize=(width, height), constrained_layout=True)
            self._host = figure.add_subplot(figure.add_gridspec(
                left=0.01, right=0.99, bottom=0.01, top=0.99)[0])
        self.figure = self._host.figure.figure  # the whole one, if the axes is in a subfigure
        layout = self._layout = Layout(self._host, np.array(mosaic), widths, heights)
        layout.panels += [self._add_axes(number, sharex=self._host if sharex else None,
                                         sharey=self._host if sharey else None)
                          for number in range(1, len(layout.spans))]
        for axes, (column, row) in zip(layout.panels, layout.spans[:, :, 0]):
            if sharex and row:
                axes.tick_params(labelbottom=False)
            if sharey and column:
                axes.tick_params(labelleft=False)
        return list(layout.panels)

    def _add_axes(self, panel: int | None, **keys: Any) -> Any:
        parent, current = self._host.figure, self.figure.gca()
        axes = parent.add_axes(self._host.get_position(original=True).bounds, **keys)
        axes.set_axes_locator(Locator(self._layout, panel))
        self.figure.sca(current)
        return axes

    def colour_bar(self, mappable: Any, **keys: Any) -> Any:
        """One for all the panels, on their right. It takes the keywords of Figure.colorbar."""
        current = self.figure.gca()
        self._bar = self._host.figure.colorbar(mappable, cax=self._add_axes(None), **keys)
        self.figure.sca(current)
        return self._bar

    def key(self, handles: Sequence[Any] | None = None) -> None:
        """A legend below the panels, where it hides nothing: of these artists, or of those in the
        first panel that have a label."""
        self._key = (self._host.get_legend_handles_labels() if handles is None
                     else (list(handles), [handle.get_label() for handle in handles]))

    def heading(self, text: str, panels: Sequence[Any]) -> None:
        """A line above some of the panels, the first of which is in the top row."""
        self._headings.append((text, list(panels)))

    def finish(self, default_title: str | None = None) -> Any:
        """Sets the view of every panel and the title, lays the parts out, and returns the figure.
        The user's title replaces the default one, and any that the only panel has."""
        layout, renderer = self._layout, RendererAgg(1, 1, self.figure.dpi)
        if self.view is not None:
            self._set_view(self.view)
        title = default_title if self.title is None else self.title
        several = len(layout.panels) > 1
        if title is not None and not several:
            self._host.set_title(title, fontsize="medium")
        if self.is_own or several or self._bar or self._key[0]:
            self._host.set_axes_locator(Locator(layout, 0))
            for _ in range(1 + (several and not self.is_own)):  # small panels have other ticks
                layout.measure(renderer)
            if title and several:
                self.heading(title, layout.panels)
            self._set_margins(renderer)
        if self.is_own:
            self._trim(renderer)
        for axes in layout.panels + ([self._bar.ax] if self._bar else []):
            if axes.get_axes_locator():
                axes.apply_aspect(axes.get_axes_locator()(axes, renderer))
        show_later(self.figure, self.is_own)
        return self.figure

    def _set_view(self, view: Array) -> None:
        for axes in self._layout.panels:
            for name, scale, ends in zip("xy", (axes.get_xscale(), axes.get_yscale()), view):
                if scale == "log" and ends[0] <= 0:
                    raise DriftError(f"--view starts at {name} = {ends[0]:g}, but that axis is "
                                     "logarithmic")
            axes.set(xlim=view[0], ylim=view[1])

    def _set_margins(self, renderer: Any) -> None:
        """The labels of a user's only panel lie outside its place, as those of any axes do."""
        layout, dpi = self._layout, self.figure.dpi
        margins = layout.margins = layout.labels * (self.is_own or len(layout.panels) > 1)
        if self._key[0]:
            margins[1, 0] = layout.labels[1, 0] + self._add_key(renderer)
        for words, panels in self._headings:
            rise = margins[1, 1] + GAP / 2
            text = self._host.annotate(
                words, (0.5, 1), (0, 72 * rise), functools.partial(frames, panels),
                "offset points", ha="center", va="bottom", annotation_clip=False)
            margins[1, 1] = rise + text.get_window_extent(renderer).height / dpi
        for _ in range(2 if self._bar else 0):  # its ticks depend on its height
            margins[0, 1] = max(margins[0, 1], layout.labels[0, 1] + GAP + BAR_WIDTH
                                + overhang(self._bar.ax, renderer)[0, 1])

    def _add_key(self, renderer: Any) -> float:
        """In as few rows as fit. Returns its height."""
        handles, labels = self._key
        room = np.ptp(self._layout.place(renderer)[0])
        for rows in range(1, len(handles) + 1):
            key = (self.figure if self.is_own else self._host).legend(
                handles, labels, loc="upper center", ncol=-(-len(handles) // rows), frameon=False,
                fontsize="small", borderaxespad=0, columnspacing=1.4, handletextpad=0.6,
                handler_map={Circle: HandlerPatch(_disc)})
            width, height = key.get_window_extent(renderer).size / self.figure.dpi
            if width <= room or rows == len(handles):
                break
            key.remove()
        self._layout.hang(key, width)
        for line in key.get_lines():  # however faint they are in the picture
            line.set_alpha(None)
        return float(height)

    def _trim(self, renderer: Any) -> None:
        """Takes from a figure of the picture's own the room that equal scales leave empty."""
        layout = self._layout
        titles = [axes.title.get_window_extent(renderer).width / self.figure.dpi
                  + abs(np.diff(layout.margins[0])[0]) for axes in layout.panels]
        size = np.maximum(layout.needed_size(renderer),
                          [max(layout.key_width, *titles), 1.7 if self._bar else 0])
        self.figure.set_size_inches(size + BORDER)
