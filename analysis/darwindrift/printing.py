"""A result as text for a terminal, and as HTML for a notebook."""
from __future__ import annotations

import html
import math
from typing import Any, Sequence

import numpy as np

from .labelled import Labelled
from .library import Array

DEFAULT_DIGITS = 6  # of a number that has no estimate of its error
CLOCK_DIGITS = 13
MAX_DIGITS = 15
MAX_ROWS = 10  # a longer table shows only its ends
MAX_ITEMS = 4  # the same, of an array on one line
GAP = "..."
# The error of a variable is in the one named after it, as area's is in area_error, or else here.
SHARED_ERRORS = {"dividing_heights": "dividing_height_error",
                 **dict.fromkeys(("shift_x", "shift_y", "shift_z"), "shift_error"),
                 **dict.fromkeys("xyz", "place_error")}
# These have no estimate of their own, and get as many digits as the first of those that exists.
DIGITS_LIKE = {"added_mass": ("area", "volume"), "area_ratio": ("area",),
               "volume_ratio": ("volume",), "diffusivity": ("mixing",),
               "squared_shift": ("mixing",)}
SIDEWAYS = ("shift_y", "shift_z")  # in a profile, they are no better than the drift of their path


def supported_digits(value: float, error: float) -> int:
    """The significant digits of a value, down to the first of its error. It is below 1 if the
    value is lost in its error."""
    if not (0 < error < math.inf and 0 < abs(value) < math.inf):
        return DEFAULT_DIGITS
    first, last = (int(f"{number:e}".partition("e")[2]) for number in (value, error))
    return min(first - last + 1, MAX_DIGITS)


def show_number(value: float, error: float = math.nan) -> str:
    """Zeros at the end are kept if the error shows that they are significant."""
    digits = supported_digits(value, error)
    if digits < 1:
        return "0"
    if not 0 < error < math.inf or value == 0:
        return f"{value:.{digits}g}"
    return f"{value:#.{digits}g}".replace(".e", "e").removesuffix(".")


def _ends(count: int, limit: int) -> list[int | None]:
    """The indices that are shown, with None for the gap."""
    shown = limit // 2 - limit // 5
    return [*range(count)] if count <= limit else [*range(shown), None,
                                                   *range(count - shown, count)]


def _distinct_numbers(values: Sequence[float], are_times: bool) -> list[str]:
    """With more digits if these are needed to tell them apart. Large times may be seconds since
    1970, whose last digits matter."""
    is_clock = are_times and any(abs(value) >= 1e9 for value in values)
    for digits in range(CLOCK_DIGITS if is_clock else DEFAULT_DIGITS, MAX_DIGITS + 1):
        texts = [f"{value:.{digits}g}" for value in values]
        if len(set(texts)) >= len({f"{value:.12g}" for value in values}):
            break
    return texts


class Layout:
    """The texts of a result: `lines` for its single values, and the `columns` of its table."""

    def __init__(self, result: Labelled) -> None:
        self.result = result
        self.heading = result.title + (f": {result.status}" if result.status else "")
        folded = {self._error_name(name) for name in result.variables}
        names = [name for name in result.variables if name not in folded and not self._idle(name)]
        self.lines = {name: self._line(name) for name in names if not result.is_column(name)}
        tabled = [name for name in names if result.is_column(name)]
        shape = result.variables[tabled[0]].values.shape if tabled else ()
        rows = math.prod(shape)
        self.columns = {name: self._column(name, _ends(rows, MAX_ROWS)) for name in tabled}
        self.extent = "" if len(shape) < 2 and 0 < rows <= MAX_ROWS else f"{rows} rows"
        if len(shape) > 1:
            self.extent += ", on a grid of " + " × ".join(
                f"{size} {name}" for name, size in zip(result.dimensions, shape))

    def _values(self, name: str) -> Array:
        return self.result.variables[name].values

    def _error_name(self, name: str) -> str | None:
        return next((each for each in (name + "_error", SHARED_ERRORS.get(name))
                     if each in self.result.variables), None)

    def _idle(self, name: str) -> bool:
        """A status that only repeats the heading, or a column that a result does not fill."""
        values = self._values(name)
        if name.endswith("status"):
            return all(word == self.result.status for word in np.unique(values).tolist())
        return name == "weight" and values.size > 0 and bool(np.all(values != values))

    def _item(self, name: str, index: int) -> Any:
        values = self._values(name)
        return values.item(index if values.size > 1 else 0)

    def _error(self, name: str, index: int) -> float:
        error = self._error_name(name)
        return self._item(error, index) if error else math.nan

    def _precision(self, name: str, index: int) -> float:
        """The error that sets the digits of a value, or NaN if there is none."""
        if name in SIDEWAYS and "xi_error" in self.result.variables:
            return max(self._item("xi_error", index),
                       abs(self._item(name, index)) * 10.0 ** (1 - DEFAULT_DIGITS))
        for other in DIGITS_LIKE.get(name, ()):
            if other in self.result.variables and self._item(other, index):
                return self._error(other, index) * abs(self._item(name, index)
                                                       / self._item(other, index))
        return self._error(name, index)

    def _texts(self, name: str, indices: list[int | None]) -> list[str]:
        shown = [index for index in indices if index is not None]
        items = [self._item(name, index) for index in shown]
        if self._values(name).dtype.kind != "f":
            texts = list(map(str, items))
        elif self._error_name(name) or name in (*DIGITS_LIKE, *SIDEWAYS):
            texts = [show_number(item, self._precision(name, index))
                     for item, index in zip(items, shown)]
        else:
            texts = _distinct_numbers(items, name in ("t", "first", "last"))
        return [GAP if index is None else texts.pop(0) for index in indices]

    def _margin(self, name: str, index: int | None) -> str:
        error = math.nan if index is None else self._error(name, index)
        return f" ± {error:.2g}" if error > 0 else ""

    def _line(self, name: str) -> str:
        variable = self.result.variables[name]
        text = ", ".join(self._texts(name, _ends(variable.values.size, MAX_ITEMS)))
        text = f"[{text}]" if variable.dimensions else text
        return f"{text}{self._margin(name, 0)} {variable.unit}".rstrip()

    def _column(self, name: str, indices: list[int | None]) -> list[str]:
        """Its heading comes first."""
        unit, margins = self.result.variables[name].unit, [self._margin(name, k) for k in indices]
        width = max(map(len, margins), default=0)
        return [f"{name} ({unit})" if unit else name,
                *(text + margin.ljust(width)
                  for text, margin in zip(self._texts(name, indices), margins))]


def as_text(result: Labelled) -> str:
    layout = Layout(result)
    width = max(map(len, layout.lines), default=0)
    lines = [f"{name:{width}}  {text}" for name, text in layout.lines.items()]
    columns = [[text.rjust(max(map(len, column))) for text in column]
               for column in layout.columns.values()]
    lines += ["  ".join(row).rstrip() for row in zip(*columns)]
    lines += [f"({layout.extent})"] * bool(layout.extent)
    return "\n  ".join([f"<{layout.heading}", *lines, *result.notes]) + ">"


def _cell(text: str, align: str, tag: str = "td", hint: str = "") -> str:
    title = f' title="{html.escape(hint)}"' if hint else ""
    return f'<{tag} style="text-align: {align}"{title}>{html.escape(text)}</{tag}>'


def _table(rows: list[list[str]]) -> str:
    lines = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    return f"<table>{lines}</table>" if rows else ""


def as_html(result: Labelled) -> str:
    """A single value has its meaning beside it, and a column shows its own under the pointer."""
    layout = Layout(result)
    meanings = {name: variable.meaning for name, variable in result.variables.items()}
    lines = [[_cell(name, "left", "th"), _cell(text, "left"), _cell(meanings[name], "left")]
             for name, text in layout.lines.items()]
    columns = [[_cell(heading, "right", "th", meanings[name]),
                *(_cell(text.strip(), "right") for text in texts)]
               for name, (heading, *texts) in layout.columns.items()]
    remarks = "".join(f"<p>{html.escape(text)}</p>" for text in (layout.extent, *result.notes)
                      if text)
    return (f"<div><p><b>{html.escape(layout.heading)}</b></p>{_table(lines)}"
            f"{_table(list(map(list, zip(*columns))))}{remarks}</div>")
