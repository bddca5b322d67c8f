"""Numbers that carry a unit, as those of pint, Astropy, unyt and xarray do."""
from __future__ import annotations

import contextlib
import contextvars
import re
from typing import Any, Iterator

import numpy as np

from .errors import DriftError, note
from .wording import NUMBER

MAX_UNIT_BYTES = 24  # as in src/base/units.h
PREFIXES = {"kilo": "k", "": "", "centi": "c", "milli": "m", "micro": "u", "nano": "n"}
SYMBOLS = {"meter": "m", "metre": "m", "second": "s", "minute": "min", "hour": "h", "pixel": "px"}
TIMES = ("times", "start", "duration")  # any other argument that has a unit is a length

# The units of length and of time of the flow that is being made or measured.
_expected: contextvars.ContextVar[tuple[str | None, str | None]] = contextvars.ContextVar(
    "units", default=(None, None))


def symbol(unit: str) -> str:
    """pint spells a unit out, where a file's header has its symbol. A time in netCDF may
    also name its origin, as in "seconds since 2020-01-01"."""
    unit = str(unit).partition(" since ")[0]
    spelled_out = re.fullmatch(f"({'|'.join(PREFIXES)})({'|'.join(SYMBOLS)})s?", unit)
    if spelled_out:
        return PREFIXES[spelled_out[1]] + SYMBOLS[spelled_out[2]]
    return re.sub("^[\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]", "u", unit)


def first_unit(*values: Any) -> str | None:
    """The symbol of the first unit that any of these carries."""
    return next((symbol(unit) for value in values if (unit := split_unit(value)[1])), None)


def _is_name(unit: str) -> bool:
    """Whether the library would take it. In netCDF the unit of a pure number is "1"."""
    return (len(unit.encode(errors="replace")) <= MAX_UNIT_BYTES and unit.isprintable()
            and not re.fullmatch(NUMBER, unit.strip().lower()))


def label(keys: dict[str, Any], key: str, unit: str | None) -> str | None:
    """Gives the key length_unit or time_unit this value, unless the user has given it one.
    Returns the unit that holds."""
    for name, given in keys.items():
        if name.lower().replace("-", "_") == key:
            return str(given)
    if unit and _is_name(unit):
        keys[key] = unit
    return unit


@contextlib.contextmanager
def expecting(length_unit: str | None, time_unit: str | None = None) -> Iterator[None]:
    """In this context, a value in one of these units needs no note."""
    token = _expected.set((length_unit, time_unit))
    try:
        yield
    finally:
        _expected.reset(token)


def note_dropped(name: str, unit: str) -> None:
    """Nothing is converted, so a unit that may not be the flow's gets a note."""
    expected, kind = _expected.get()[name in TIMES], "times" if name in TIMES else "lengths"
    if name.replace("-", "_") == "frame_rate":
        note(f"frame_rate is taken as its number of {unit}, and so sets the unit of all times")
    elif not expected:
        note(f"{name} is taken as its number of {unit}: all {kind} must be in one unit")
    elif symbol(unit) != symbol(expected):
        note(f"{name} is taken as its number of {unit}, but the flow's {kind} are in {expected}: "
             "convert it first")


def split_unit(value: Any) -> tuple[Any, str | None]:
    """The bare numbers, and their unit if they have one."""
    if hasattr(value, "dims") and hasattr(value, "attrs"):  # xarray's, perhaps round a quantity
        numbers, unit = split_unit(getattr(value, "data", None))
        return numbers, unit or value.attrs.get("units")
    unit = getattr(value, "units", getattr(value, "unit", None)) if hasattr(value, "to") else None
    if unit is not None:
        numbers = value.magnitude if hasattr(value, "magnitude") else value.value
        return numbers, None if str(unit) in ("", "dimensionless") else str(unit)
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if isinstance(value, (list, tuple)) or kind == "O":
        return _split_each(value)
    return value, None


def _holds_quantities(rows: Any) -> bool:
    """Of nested lists, by their first value alone, since they may be long."""
    while isinstance(rows, (list, tuple)) and rows:
        rows = rows[0]
    return hasattr(rows, "to")


def _split_each(values: Any) -> tuple[Any, str | None]:
    """Of a list of quantities, or of rows of them, in the first one's unit."""
    items = list(values) if getattr(values, "ndim", 1) else []
    if _holds_quantities(items) and all(isinstance(item, (list, tuple)) for item in items):
        cells, unit = _split_each([cell for row in items for cell in row])
        rest = iter(cells)
        return ([[next(rest) for _ in row] for row in items] if unit else values), unit
    if not any(hasattr(item, "to") for item in items):
        return values, None
    unit = split_unit(items[0])[1]
    if unit is None and all(split_unit(item)[1] is None for item in items):
        return [split_unit(item)[0] for item in items], None
    try:
        return [split_unit(item.to(unit))[0] for item in items], unit
    except (AttributeError, TypeError, ValueError):
        raise DriftError(f"the values of {values!r:.60} have no one unit") from None


def radians_in(name: str, unit: str) -> float:
    """How many radians an angle's unit is."""
    degree = np.pi / 180
    known = dict(rad=1, radian=1, mrad=1e-3, milliradian=1e-3, deg=degree, degree=degree,
                 arcmin=degree / 60, arcminute=degree / 60, turn=2 * np.pi, cycle=2 * np.pi,
                 revolution=2 * np.pi, rev=2 * np.pi)
    word = "deg" if unit == "\N{DEGREE SIGN}" else str(unit).lower().removesuffix("s")
    if word not in known:
        raise DriftError(f"{name} is in {unit}, which is not known as a unit of angle; "
                         "give it in degrees or radians")
    return known[word]
