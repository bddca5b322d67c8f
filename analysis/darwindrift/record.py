"""The result of any measurement. The library names and describes its columns."""
from __future__ import annotations

import ctypes
from typing import Any, Iterator, Mapping

import numpy as np

from .errors import InexactWarning, note, warn
from .library import copy_array, library, texts
from .results import Status

NOTE = "note: "  # starts each remark that is no reason for a status


class Record(Mapping[str, Any]):
    """What a command prints, by the names of its columns: record["xi"], or record.xi.

    `status` is the word for the whole, even where record["status"] has one for each row.
    `meanings` describes each column, and `notes` has the lines that the command would say."""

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

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        with np.printoptions(threshold=6, linewidth=1000):
            lines = [f"{name:{width}}  " + " ".join(str(value).split())
                     for name, value in self.items()]
        return "\n  ".join([f"<Record: {self.status}", *lines, *self.notes]) + ">"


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
    return Record({name: _column(handle, name.encode()) for name in names},
                  {name: c.drift_record_meaning(handle, name.encode()).decode() for name in names},
                  Status(c.drift_record_status(handle)).name.lower(),
                  tuple(texts(c.drift_record_note, handle)))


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
