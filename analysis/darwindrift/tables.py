"""Tables in memory whose columns have names. Each is written as the text that a file would hold, so
that the library's one reader gives it the same meaning."""
from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import DriftError
from .units import split_unit, symbol
from .values import radians, read_numbers, real_array

NAME = "the table"
READING_KEYS = ("columns", "missing", "frame")
ANGLES = ("tilt", "pitch")  # the second only in space
PLACEHOLDER = r"(_|f|column_|col)?\d+"  # of pandas and its tuples, NumPy, polars and Astropy
SIZES = r"(radius|r|diameter|area|major)\s*([(\[].*)?"
SIZES_IN_SPACE = r"(radius|r|diameter|volume)\s*([(\[].*)?"
Column = tuple[tuple[str, ...], Any]  # a name for each row of the header, and the values


@dataclass(frozen=True)
class TableText:
    text: str
    header_lines: int

    @property
    def row_count(self) -> int:
        return self.text.count("\n") - self.header_lines

    def reword(self, message: str) -> str:
        """The reader counts lines, and a table in memory has only rows."""
        def place(match: re.Match[str]) -> str:
            row = int(match[1]) - self.header_lines
            return f"{NAME}, row {row}" if row > 0 else NAME
        return re.sub(r" \(lines \d+ and \d+\)", "", re.sub(NAME + r":(\d+)", place, message))


def asks_for_space(keys: dict[str, Any]) -> bool:
    given = keys.get("dimensions")
    return given is not None and bool(np.all(read_numbers("dimensions", given) == 3))


def plain_names(in_space: bool) -> tuple[str, ...]:
    """Of the columns of a table that has no header. The last may be left out."""
    return ("x", "y", "z", "radius") if in_space else ("x", "y", "radius")


def plain_table(rows: Any, in_space: bool) -> dict[str, Any]:
    """Rows of numbers as named columns, whose names have any unit that the rows carry."""
    numbers, unit = split_unit(rows)
    given, names = real_array("rows", numbers), plain_names(in_space)
    if given.ndim != 2 or given.shape[1] not in (len(names) - 1, len(names)):
        raise DriftError(f"{'spheres' if in_space else 'cylinders'} are rows of "
                         f"{', '.join(names[:-1])} and perhaps radius, and not of shape "
                         f"{given.shape}")
    return {f"{name} ({symbol(unit)})" if unit else name: column
            for name, column in zip(names, given.T)}


def is_table(rows: Any, keys: dict[str, Any]) -> bool:
    """Plain rows of numbers need no reader, unless a key asks for it."""
    return any(key in keys for key in READING_KEYS) or _named_columns(rows, False) is not None


def table_text(rows: Any, keys: dict[str, Any], more: dict[str, Any]) -> TableText:
    """`more` are further columns."""
    in_space = asks_for_space(keys)
    choice = str(keys.get("columns", ""))
    columns = _named_columns(rows, by_place=bool(choice) and ":" not in choice)
    if columns is None:
        columns = _numbered_columns(rows)
    if not columns:
        raise DriftError("the table has no columns")
    columns = _mend_numbered(columns, choice, plain_names(in_space) if more else ())
    sizes = [name[-1] for name, _ in columns
             if re.fullmatch(SIZES_IN_SPACE if in_space else SIZES, name[-1].lower())]
    if "radius" in more and sizes:
        raise DriftError(f"radius would do nothing: the column {sizes[0]} gives the sizes")
    levels = len(columns[0][0])
    columns += [(("",) * (levels - 1) + (name,), values) for name, values in more.items()]
    angles = ANGLES if in_space else ANGLES[:1]
    return _write([_take_unit(*column, choice, angles) for column in columns])


def table_with_shapes(rows: Any, keys: dict[str, Any], shapes: dict[str, Any]) -> TableText:
    """Each of `shapes`, such as radius, is added to the keys if it is one value, and else becomes
    a column."""
    each = {}
    for key, value in shapes.items():
        numbers = read_numbers(key, value)
        if numbers.size == 1:
            keys[key] = repr(numbers.item()) + "rad" * (key in ANGLES)
        elif "columns" in keys:
            raise DriftError(f"with columns, {key} is one value, or a column of the table")
        else:
            each[f"{key} (rad)" if key in ANGLES else key] = numbers
    return table_text(rows, keys, each)


def _as_record(row: Any) -> Mapping[Any, Any] | None:
    """Of a mapping, a named tuple or a row of a DataFrame."""
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    return dict(row.items()) if hasattr(row, "keys") and hasattr(row, "items") else None


def _named_columns(rows: Any, by_place: bool) -> list[Column] | None:
    if hasattr(rows, "to_pandas") and hasattr(rows, "indexes") and getattr(rows, "ndim", 0) == 2:
        labels = rows.indexes.get(rows.dims[1])  # an array of xarray's
        if labels is not None and labels.dtype.kind == "O":
            unit = split_unit(rows)[1]
            rows = rows.to_pandas().rename_axis(None).rename(
                columns={name: f"{name} ({symbol(unit)})" for name in "xyz"} if unit else {})
    if hasattr(getattr(rows, "columns", None), "nlevels"):
        return _columns_of_dataframe(rows, by_place)
    if isinstance(rows, (list, tuple)) and rows and _as_record(rows[0]) is not None:
        records = [_as_record(row) or {} for row in rows]
        rows = {name: [record.get(name) for record in records]
                for name in dict.fromkeys(name for record in records for name in record)}
    names = (getattr(rows, "variables", rows) if isinstance(rows, Mapping) else  # a Dataset too
             getattr(getattr(rows, "dtype", None), "names", None)  # NumPy's and Astropy's
             or getattr(rows, "column_names", None) or getattr(rows, "columns", None))
    try:
        return None if names is None else [((str(name),), rows[name]) for name in names]
    except TypeError:
        raise DriftError(f"a {type(rows).__name__} does not give its columns by name") from None


def _columns_of_dataframe(frame: Any, by_place: bool) -> list[Column]:
    """The index may hold frames, or the label of a total. It comes first, as to_csv writes it,
    unless the user counts the columns."""
    columns = [(tuple(map(str, name if frame.columns.nlevels > 1 else [name])), frame.iloc[:, k])
               for k, name in enumerate(frame.columns)]
    index = frame.index
    if index.dtype.kind == "O" and {"x", "y"} <= {str(label).lower() for label in index}:
        raise DriftError("x and y are rows of this table, and not columns; transpose it")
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


def _mend_numbered(columns: list[Column], choice: str, plain: tuple[str, ...]) -> list[Column]:
    """A name that is a number would be like a cell of a row, so it stays only if `columns` asks for
    it. If all are numbers or other placeholders, they become R's V1, V2, ..., which are read by
    place but cannot stand beside other names. So the first take the `plain` names, if any."""
    asked = [item.partition(":")[2].strip() for item in choice.split(",")]
    places = [k for k, (names, _) in enumerate(columns) if names[-1]]
    by_place = ":" not in choice and all(re.fullmatch(PLACEHOLDER, columns[k][0][-1])
                                         for k in places)
    mended = list(columns)
    for number, k in enumerate(places):
        (*groups, name), values = columns[k]
        if by_place:
            name = plain[number] if number < len(plain) else f"V{number + 1}"
        elif re.match(r"[-+.]*\d", name) and name not in asked:
            name = f"column {name}"
        mended[k] = (*groups, name), values
    return mended


def _take_unit(names: tuple[str, ...], values: Any, choice: str,
               angles: tuple[str, ...]) -> Column:
    """Moves a quantity's unit into the header. A bare number in a column of `angles` is in
    radians, as any angle is in Python."""
    name = names[-1]
    numbers, unit = split_unit(values)
    if getattr(getattr(numbers, "dtype", None), "kind", "") == "m":  # which _cells makes seconds
        name, unit = re.sub(r"\s*[(\[].*", "", name), "s"
    word = name.strip().lower()
    is_angle = word in angles and not re.search(word + r"[^,]*\[", choice.lower())
    if is_angle and not any(isinstance(value, str) for value in np.ravel(numbers)):
        if unit is None:
            values = [_number(name, cell) for cell in _cells(name, numbers)]
            values = values if np.ndim(numbers) else values[0]
        numbers, unit = radians(name, values), "rad"
    return (*names[:-1], f"{name} ({symbol(unit)})" if unit else name), numbers


def _number(name: str, cell: str) -> float:
    if cell.startswith('"'):
        raise DriftError(f"{name} has {cell:.40}, which is no angle")
    return float(cell)


def _cell(value: Any) -> str:
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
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
        if values.dtype.kind == "m":
            values = values.data / np.timedelta64(1, "s")
        values = (values.astype(str) if values.dtype.kind == "M" else values).tolist()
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
