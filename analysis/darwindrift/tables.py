"""Tables in memory whose columns have names. Each is written as the text that a file would hold, so
that the library's one reader gives it the same meaning."""
from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import DriftError
from .units import split_unit
from .values import radians

NAME = "the table"
READING_KEYS = ("columns", "missing", "frame")
Column = tuple[tuple[str, ...], Any]  # a name for each row of the header, and the values


@dataclass(frozen=True)
class TableText:
    text: str
    header_lines: int

    def reword(self, message: str) -> str:
        """The reader counts lines, and a table in memory has only rows."""
        def place(match: re.Match[str]) -> str:
            row = int(match[1]) - self.header_lines
            return f"{NAME}, row {row}" if row > 0 else NAME
        return re.sub(r" \(lines \d+ and \d+\)", "", re.sub(NAME + r":(\d+)", place, message))


def is_table(rows: Any, keys: dict[str, Any]) -> bool:
    """Plain rows of numbers need no reader, unless a key asks for it."""
    return any(key in keys for key in READING_KEYS) or _named_columns(rows, False) is not None


def table_text(rows: Any, keys: dict[str, Any], more: dict[str, Any]) -> TableText:
    """`more` are further columns."""
    choice = str(keys.get("columns", ""))
    columns = _named_columns(rows, by_place=bool(choice) and ":" not in choice)
    if columns is None:
        columns = _numbered_columns(rows)
    if not columns:
        raise DriftError("the table has no columns")
    names = [name[-1] for name, _ in columns if name[-1]]
    if names == [str(k) for k in range(len(names))] and ":" not in choice:
        columns = _name_by_place(columns, bool(more))
    levels = len(columns[0][0])
    columns += [(("",) * (levels - 1) + (name,), values) for name, values in more.items()]
    return _write([_take_unit(*column, choice) for column in columns])


def _named_columns(rows: Any, by_place: bool) -> list[Column] | None:
    if hasattr(rows, "columns") and hasattr(rows, "iloc"):
        return _columns_of_dataframe(rows, by_place)
    if isinstance(rows, (list, tuple)) and rows and all(
            isinstance(row, Mapping) or hasattr(row, "_asdict") for row in rows):
        records = [row if isinstance(row, Mapping) else row._asdict() for row in rows]
        rows = {name: [record.get(name) for record in records]
                for record in records for name in record}
    names = (getattr(rows, "variables", rows) if isinstance(rows, Mapping) else  # xarray's too
             getattr(getattr(rows, "dtype", None), "names", None)  # NumPy's and Astropy's
             or getattr(rows, "column_names", None) or getattr(rows, "columns", None))
    return None if names is None else [((str(name),), rows[name]) for name in names]


def _columns_of_dataframe(frame: Any, by_place: bool) -> list[Column]:
    """The index may hold frames, or the label of a total. It comes first, as to_csv writes it,
    unless the user counts the columns."""
    columns = [(tuple(map(str, name if frame.columns.nlevels > 1 else [name])), frame.iloc[:, k])
               for k, name in enumerate(frame.columns)]
    index = frame.index
    if frame.columns.nlevels > 1:
        return [(tuple(str(name or "") for name in frame.columns.names), index), *columns]
    if index.names == [None] and list(index) == list(range(len(index))):
        return columns
    labels: list[Column] = []
    for k, name in enumerate(index.names):
        values = index.get_level_values(k)
        unnamed = "time" if values.dtype.kind in "Mm" else "index" if k or by_place else ""
        labels.append(((unnamed if name is None else str(name),), values))
    return columns + labels if by_place else labels + columns


def _numbered_columns(rows: Any) -> list[Column]:
    try:
        array = np.ma.asarray(rows)
    except ValueError:
        raise DriftError("the rows have different lengths") from None
    if array.ndim != 2:
        raise DriftError(f"a table has rows and columns, and not the shape {array.shape}")
    return [((str(k),), values) for k, values in enumerate(array.T)]


def _name_by_place(columns: list[Column], as_roles: bool) -> list[Column]:
    """pandas's 0, 1, ... would be like a row. R's V1, V2, ... are not, but they cannot stand beside
    other names."""
    def name(number: int) -> str:
        return ("x", "y", "radius")[number] if as_roles and number < 3 else f"V{number + 1}"
    return [((old[-1] and name(int(old[-1])),), values) for old, values in columns]


def _take_unit(names: tuple[str, ...], values: Any, choice: str) -> Column:
    """Moves a quantity's unit into the header. A tilt that is a bare number is in radians, as any
    angle is in Python."""
    name = names[-1]
    numbers, unit = split_unit(values)
    is_tilt = name.strip().lower() == "tilt" and not re.search(r"tilt[^,]*\[", choice.lower())
    if is_tilt and (unit or np.asarray(numbers).dtype.kind in "iuf"):
        numbers, unit = radians(name, np.ma.filled(np.ma.asarray(numbers, float), np.nan)
                                if unit is None else values), "rad"
    return (*names[:-1], f"{name} ({unit})" if unit else name), numbers


def _cell(value: Any) -> str:
    if value is None:
        return "nan"
    if isinstance(value, (int, np.integer)) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, (float, np.floating)):
        return repr(float(value))
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    text = re.sub('["\0-\x1f\u2028\ud800-\udfff]', " ", text)
    return '"' + re.sub(r"^(?=[#%!]|//)", "_", text) + '"'  # or it would start a comment


def _cells(name: str, values: Any) -> list[str]:
    if np.ndim(values) > 1:
        raise DriftError(f"the column {name} has the shape {np.shape(values)}, and not one value "
                         "for each row")
    if not isinstance(values, (list, tuple)):
        values = np.ma.atleast_1d(np.ma.asarray(values))
        values = (values.astype(str) if values.dtype.kind in "Mm" else values).tolist()
    return [_cell(value) for value in values]


def _write(columns: list[Column]) -> TableText:
    """A column with one value has it in every row."""
    try:
        cells = [_cells(names[-1], values) for names, values in columns]
    except ValueError as fault:
        raise DriftError(f"the table's columns are not lists of values: {fault}") from None
    count = max(map(len, cells))
    for (names, values), own in zip(columns, cells):
        if len(own) != count and np.ndim(values):
            raise DriftError(f"the column {names[-1]} has {len(own)} values, and another {count}")
    header = [map(_cell, level) for level in zip(*(names for names, _ in columns))]
    rows = zip(*(own if len(own) == count else own * count for own in cells))
    return TableText("".join(",".join(row) + "\n" for row in (*header, *rows)), len(header))
