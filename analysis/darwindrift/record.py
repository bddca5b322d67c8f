"""The result of any measurement. The library names and describes its columns."""
from __future__ import annotations

import ctypes
from typing import Any, Iterator, Mapping

import numpy as np

from .errors import InexactWarning, note, warn
from .labelled import BODY, Labelled, Variable, find_grid
from .library import Array, copy_array, library, texts
from .result import Result
from .results import Status

NOTE = "note: "  # starts each remark that is no reason for a status
PAIRED = ("x", "y", "z", "y0", "z0", "y_inf", "z_inf")  # the key `paired` makes no grid of these


class Record(Result, Mapping[str, Any]):
    """What a command prints, by the names of its columns: record["xi"], or record.xi.

    A column is an array with a value for each row or for each body, or else one value. Its
    physical dimensions are those of the field with that name in the other results. If the rows run
    through a grid, `to_dataset` gives each column the shape of that grid.

    Attributes
    ----------
    status : word
        For the whole, even where record["status"] has one for each row.
    meanings : dict
        A description of each column.
    notes : tuple
        The lines that the command would say.

    >>> found = Flow.pair(3, 1).measure("velocity", x=[2, 3, 4], y=[0, 1])
    >>> found.u.shape, found.to_dataset().u.dims
    ((6,), ('y', 'x'))
    """

    _axes: tuple[str, ...] = ()  # the columns that may make a grid, with the fastest last

    def __init__(self, columns: Mapping[str, Any], meanings: Mapping[str, str], status: str,
                 notes: tuple[str, ...]) -> None:
        self._columns, self.meanings = dict(columns), dict(meanings)
        self.status, self.notes = status, notes

    def __getitem__(self, name: str) -> Any:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __getattr__(self, name: str) -> Any:
        columns = vars(self).get("_columns", {})  # there are none yet while it is unpickled
        if name not in columns:
            raise AttributeError(f"this record has no {name!r}; it has " + ", ".join(columns))
        return columns[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def _labelled_names(self) -> list[str]:
        return list(self)

    def _labelled(self) -> Labelled:
        arrays, units = {name: np.asarray(value) for name, value in self.items()}, self.units
        is_table = all(values.ndim for values in arrays.values())
        grid = find_grid({name: arrays[name] for name in self._axes}) if self._axes else None
        dimensions = tuple(grid or ["row"]) if is_table else ()

        def variable(name: str, values: Array) -> Variable:
            meaning = self.meanings.get(name, "")
            return Variable(values.reshape(*grid.values()) if grid else values,
                            dimensions or (BODY,) * values.ndim,
                            f"{name} {meaning}" if meaning.startswith("of ") else meaning,
                            units.get(name, ""), name in self._axes)

        return Labelled("Record", self.status, dimensions,
                        {name: variable(name, values) for name, values in arrays.items()},
                        self._attributes, self.notes)


def _column(handle: int, name: bytes) -> Any:
    c, count = library(), ctypes.c_size_t()
    numbers, kind = c.drift_record_array(handle, name, count), c.drift_record_type(handle, name)
    if not c.drift_record_dimension(handle, name):
        if kind == b"word":
            return c.drift_record_text(handle, name, 0).decode()
        return int(numbers[0]) if kind == b"whole" else numbers[0]
    values = copy_array(numbers, count.value, np.dtype(float))
    if kind == b"word":
        _, firsts, which = np.unique(values, return_index=True, return_inverse=True)
        return np.array([c.drift_record_text(handle, name, first).decode()
                         for first in firsts.tolist()], str)[which]
    return values.astype(np.int64) if kind == b"whole" else values


def copy_record(handle: int) -> Record:
    """Of one of the library's."""
    c = library()
    names = texts(c.drift_record_name, handle)

    def each(function: Any) -> dict[str, str]:
        return {name: function(handle, name.encode()).decode(errors="replace") for name in names}

    return Record({name: _column(handle, name.encode()) for name in names},
                  each(c.drift_record_meaning), Status(c.drift_record_status(handle)).name.lower(),
                  tuple(texts(c.drift_record_note, handle))).with_units(each(c.drift_record_unit))


def mark_axes(record: Record, keys: dict[str, Any]) -> None:
    """The columns that repeat the keys of its measurement. The library runs through those of
    earlier columns faster, and through a path's times fastest of all."""
    given = {key.lower().replace("-", "_"): value for key, value in keys.items()}
    paired = str(given.get("paired", False)).lower() in ("true", "yes", "on", "1")
    axes = [name for name in reversed(list(record)) if name in given and np.ndim(record[name])
            and not (paired and name in PAIRED)]
    if "times" in given:  # of each path, or of each track
        axes += [name for name in ("track", "t") if name in record]
    record._axes = tuple(axes)


def pass_on_notes(record: Record) -> None:
    """Those that are no reason for its status."""
    for text in record.notes:
        if record.status == "done" or text.startswith(NOTE):
            note(text.removeprefix(NOTE))


def warn_of(record: Record, name: str) -> None:
    """The notes, and why it is not done."""
    pass_on_notes(record)
    if record.status != "done":
        reasons = [text for text in record.notes if not text.startswith(NOTE)]
        warn("; ".join(reasons) or f"{name} is {record.status}", InexactWarning)
