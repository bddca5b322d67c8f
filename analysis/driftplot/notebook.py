"""Showing figures in Jupyter, without pyplot.

A finished figure waits for the end of its cell, so that later changes in that cell show too. If the
cell displays it sooner, as it does its last value, the figure stops waiting and so shows only once.
"""
from __future__ import annotations

import io
import sys
from typing import Any

from matplotlib.figure import Figure

from darwindrift.progress import kernel

_waiting: list[Shown] = []
_borrowed: list[Any] = []  # the user's own figures that this cell has drawn into


def _png(figure: Any) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format="png", bbox_inches="tight")
    return data.getvalue()


class Shown:
    """Something that shows in a notebook, at the end of the cell that made it."""

    def hide(self) -> None:
        """Keeps it out of the notebook, as for a loop that only saves what it makes."""
        if self in _waiting:
            _waiting.remove(self)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """IPython calls this at every display, even if pyplot's formats replace _repr_png_."""
        show_waiting(before=self)
        self.hide()
        return {}


class Picture(Shown, Figure):
    """A Matplotlib figure that needs no pyplot to show in a notebook."""

    def _repr_png_(self) -> bytes:
        return _png(self)

    def show(self, warn: bool = True) -> None:
        """At once: in the notebook, or else by handing it to pyplot, which opens a window."""
        if kernel():
            sys.modules["IPython"].display.display(self)
            return
        from matplotlib import pyplot
        if self.canvas.manager is None:
            pyplot.figure(FigureClass=lambda *arguments, **keys: self)
        pyplot.show()


def show_waiting(before: Shown | None = None) -> None:
    """Displays them in the order in which they were made: all, or those older than `before`."""
    while _waiting and _waiting[0] is not before and (before is None or before in _waiting):
        sys.modules["IPython"].display.display(_waiting.pop(0))


def _end_cell() -> None:
    shell = kernel()
    shell.events.unregister("post_execute", _end_cell)
    last_value: Any = getattr(shell.last_execution_result, "result", None)
    inline = sys.modules.get("matplotlib_inline.backend_inline")
    if (any(figure is last_value for figure in _borrowed) and inline
            and last_value.canvas.manager and type(last_value.canvas) is inline.FigureCanvas
            and inline.InlineBackend.instance().close_figures):
        # pyplot is about to show it a second time, and then to close it.
        sys.modules["matplotlib.pyplot"].close(last_value)
    _borrowed.clear()
    show_waiting()


def show_later(figure: Any, is_own: bool) -> None:
    """Outside a notebook this does nothing. A figure of the user's is left for the user to show."""
    shell = kernel()
    if shell is None:
        return
    (_waiting if is_own else _borrowed).append(figure)
    callbacks = shell.events.callbacks["post_execute"]
    if _end_cell not in callbacks:
        callbacks.insert(0, _end_cell)  # before pyplot's
    formatter = shell.display_formatter.formatters["image/png"]
    if not is_own and "matplotlib.pyplot" not in sys.modules and Figure not in formatter:
        formatter.for_type(Figure, _png)  # without pyplot, a plain Figure would show as text
