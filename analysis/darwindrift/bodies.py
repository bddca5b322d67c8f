"""Bodies of any shape, as plain values."""
from __future__ import annotations

import contextlib
import ctypes
import os
from dataclasses import dataclass
from typing import Any, Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .errors import DriftError, keeping, note
from .library import BODY, Array, Error, library, texts
from .tables import NAME, READING_KEYS, TableText, is_table, table_text
from .values import as_flags, encode, read_numbers, real_array, real_number, spell

CURVES = ("auto", "smooth", "polygon")


def _curve_number(curve: str) -> int:
    if not isinstance(curve, str) or curve not in CURVES:
        raise DriftError(f"curve = {curve!r} is none of auto, smooth and polygon")
    return CURVES.index(curve)


class Outline:
    """Rows of x, y round a body, in either direction. Further arrays are further elements.

    A DataFrame, a structured array or a mapping of columns is read by its names, as a file is, and
    with the keys columns, missing and frame.

    Attributes
    ----------
    elements : tuple of arrays of shape (points, 2)
        The x and y of each closed curve, which a Body's radius scales to lengths.
    curve : word
        How the points are joined: auto, smooth or polygon.

    >>> Outline([(1, 0), (0, 0.4), (-1, 0), (0, -0.3)], curve="polygon")
    <Outline of 4 points: curve="polygon">
    """

    def __init__(self, *elements: Any, curve: str = "auto", **keys: Any) -> None:
        found: list[Array] = []
        if unknown := set(keys) - set(READING_KEYS):
            raise DriftError(f"{min(unknown)} is none of curve, " + ", ".join(READING_KEYS))
        for points in elements:
            if is_table(points, keys):
                found += self._read(NAME, table_text(points, keys, {}), curve, keys).elements
            else:
                found.append(real_array("an outline", points).copy())
        self.elements: tuple[Array, ...] = tuple(found)
        self.curve = curve
        with self.made():
            pass

    def __repr__(self) -> str:
        counts = " + ".join(str(len(points)) for points in self.elements)
        return f'<Outline of {counts} points: curve="{self.curve}">'

    @classmethod
    def read(cls, path: str | os.PathLike[str], curve: str = "auto", mirror: bool = False,
             **keys: Any) -> Outline:
        """By the command's reader, with its keys columns, missing and frame. What it has understood
        comes as a DriftNote.

        >>> _ = pathlib.Path("kite.dat").write_text("1 0\\n0 0.4\\n-1 0\\n0 -0.3\\n")
        >>> Outline.read("kite.dat", curve="polygon").elements[0].shape
        (4, 2)
        """
        with keeping(path, *keys.values()):
            return cls._read(path, None, curve, dict(keys, mirror=bool(mirror)))

    @classmethod
    def _read(cls, name: Any, table: TableText | None, curve: str, keys: dict[str, Any]) -> Outline:
        keys = dict(keys, curve=CURVES[_curve_number(curve)])
        flags, error = as_flags({key: spell(key, value) for key, value in keys.items()}), Error()
        reword: Callable[[str], str] = str
        if table:
            reword = table.reword
        handle = library().drift_outline_settings(encode(name), table and table.text.encode(),
                                                  flags, len(flags), error)
        if not handle:
            raise error.exception(reword)
        try:
            for text in texts(library().drift_outline_note, handle):
                note(reword(text))
            return cls.copy_of(handle)
        finally:
            library().drift_outline_free(handle)

    @classmethod
    def copy_of(cls, handle: int) -> Outline:
        """Of one of the library's."""
        contents = library().drift_outline_contents
        elements, curve = ctypes.c_size_t(), ctypes.c_int()
        x, y = np.empty((2, contents(handle, None, None, None, elements, curve)))
        ends = np.empty(elements.value, np.uintp)
        contents(handle, x, y, ends, None, None)
        copy = cls.__new__(cls)
        copy.elements = tuple(np.split(np.c_[x, y], ends[:-1].astype(int)))
        copy.curve = CURVES[curve.value]
        return copy

    @contextlib.contextmanager
    def made(self) -> Iterator[int]:
        """The library's outline, for the length of the context."""
        elements = [real_array("an outline", points) for points in self.elements]
        if not elements or any(points.shape[1:] != (2,) for points in elements):
            raise DriftError("an outline is rows of x, y; these have the shapes "
                             + str([points.shape for points in elements]))
        x, y = np.concatenate(elements).T.copy()
        ends, error = np.cumsum([len(points) for points in elements]).astype(np.uintp), Error()
        handle = library().drift_outline_elements(x, y, ends, len(ends), _curve_number(self.curve),
                                                  error)
        if not handle:
            raise error.exception()
        try:
            yield handle
        finally:
            library().drift_outline_free(handle)


@dataclass(frozen=True)
class Body:
    """An ellipse with the semi-axis `radius` along `tilt`, and aspect times that across it; or an
    outline, scaled by `radius`, turned by `tilt` and moved to x, y. A tilt is in radians, or a
    text such as "30deg". Each field is one value: x, y and radius are lengths, and aspect a ratio.

    >>> Flow.bodies([Body(x=2, radius=0.5), Body(y=3, aspect=0.5, tilt="30deg")])
    <Flow of 2 bodies in the plane>
    """
    x: float = 0
    y: float = 0
    radius: float = 1
    aspect: float = 1
    tilt: float | str = 0
    outline: Outline | None = None


@dataclass(frozen=True)
class BodyTable:
    """In the library's layout. The field `outline` counts from 1 in `outlines`, and 0 is none."""
    rows: Array
    outlines: tuple[Outline, ...] = ()

    @property
    def row_count(self) -> int:
        return len(self.rows)

    @classmethod
    def of_rows(cls, rows: ArrayLike, **shared: Any) -> BodyTable:
        """Rows of x, y and perhaps radius. A keyword has one value for all, or one for each."""
        given = real_array("rows", rows)
        if given.ndim != 2 or given.shape[1] not in (2, 3):
            raise DriftError(f"cylinders are rows of x, y, radius, and not of shape {given.shape}")
        if given.shape[1] == 3 and "radius" in shared:
            raise DriftError("radius would do nothing: the rows give their own")
        table = np.zeros(len(given), BODY)
        table["radius"] = table["aspect"] = 1
        for name, column in (*zip(("x", "y", "radius"), given.T), *shared.items()):
            values = read_numbers(name, column)
            if values.shape not in ((), (1,), table.shape):
                raise DriftError(f"{name} has the shape {values.shape}, for {len(table)} bodies")
            table[name] = values
        return cls(table)

    @classmethod
    def of_bodies(cls, bodies: Sequence[Body]) -> BodyTable:
        outlines: list[Outline] = []
        rows = []
        for body in bodies:
            if not isinstance(body, Body) or not isinstance(body.outline, (Outline, type(None))):
                raise DriftError(f"{body!r:.80} is no Body, with an Outline or None")
            if body.outline and body.outline not in outlines:
                outlines.append(body.outline)
            rows.append((*(real_number(name, read_numbers(name, getattr(body, name)).squeeze())
                           for name in BODY.names[:-1]),
                         outlines.index(body.outline) + 1 if body.outline else 0))
        return cls(np.array(rows, BODY), tuple(outlines))

    @classmethod
    def of_solver(cls, solver: int) -> BodyTable:
        rows = np.zeros(library().drift_bodies(solver, None, 0), BODY)
        library().drift_bodies(solver, rows, len(rows))
        handles, rows["outline"] = np.unique(rows["outline"], return_inverse=True)
        rows["outline"] += np.uintp(handles[0] != 0)
        return cls(rows, tuple(Outline.copy_of(int(handle)) for handle in handles if handle))

    def has_same_outlines(self, other: BodyTable) -> bool:
        """Row by row."""
        def points(table: BodyTable) -> list[Any]:
            each = [None, *([part.tobytes() for part in one.elements] for one in table.outlines)]
            return [each[number] for number in table.rows["outline"].tolist()]
        return points(self) == points(other)

    @contextlib.contextmanager
    def made(self) -> Iterator[Array]:
        """An array of drift_body, for the length of the context."""
        with contextlib.ExitStack() as stack:
            handles = [0, *(stack.enter_context(outline.made()) for outline in self.outlines)]
            rows = self.rows.astype(BODY)
            rows["outline"] = np.array(handles, np.uintp)[rows["outline"]]
            yield rows
