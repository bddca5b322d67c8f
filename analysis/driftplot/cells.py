"""Choosing and naming the cells of a sweep."""
from __future__ import annotations

import re
from typing import Any, Mapping

import numpy as np

from darwindrift.values import real_number

from .sweep import DriftError, Status, Sweep

Cell = tuple[int, int]  # its row and column
SYMBOLS = dict(separation="$r$", angle=r"$\lambda$")


def axis_keys(sweep: Sweep) -> list[str]:
    return [name for name in sweep.names if name]


def with_unit(number: str, unit: str) -> str:
    return f"{number} {unit}{'s' * (unit == 'frame' and number != '1')}".rstrip()


def show_value(sweep: Sweep, name: str, value: float) -> str:
    """With its unit. An angle is shown in degrees."""
    if name in sweep.angles:
        return f"{np.degrees(value):g}°"
    return with_unit(f"{value:g}", sweep.units.get(name, ""))


def cell_label(sweep: Sweep, row: int, column: int, symbols: Mapping[str, str] = SYMBOLS) -> str:
    return ", ".join(f"{symbols.get(name, name)} = {show_value(sweep, name, value)}"
                     for name, value in zip(axis_keys(sweep), (sweep.x[column], sweep.y[row])))


def _coordinate(given: Any, name: str, is_angle: bool) -> float:
    """An angle that is a text has a unit, as everywhere. One that is a number is in radians."""
    if not isinstance(given, str):
        return real_number(name, given)
    unit = re.search("(deg|°|rad)$" if is_angle else "$", given)
    try:
        value = float(given[:unit.start() if unit else None])
    except ValueError:
        raise DriftError(f"the cell's {name} is '{given}', which is not a number") from None
    if not unit and value != 0:
        raise DriftError(f"the cell's {name} is {given}, which needs a unit, deg or rad")
    return float(np.radians(value)) if unit and unit[0] in ("deg", "°") else value


def _values(keys: list[str], wanted: Any) -> list[Any]:
    if isinstance(wanted, Mapping):
        values = [wanted[key] for key in keys] if set(wanted) == set(keys) else []
    elif isinstance(wanted, str):
        values = wanted.split(",")
    else:
        values = list(wanted) if np.iterable(wanted) else [wanted]
    if len(values) != len(keys):
        raise DriftError(f"a cell of this sweep is {('one number', 'two numbers')[len(keys) - 1]}, "
                         f"its {' and '.join(keys)}, and not {wanted!r:.60}")
    return values


def nearest_cell(sweep: Sweep, wanted: Any) -> Cell:
    """To values of the sweep's keys: (3, 1), {"dx": 3, "dy": 1}, or a text such as "3,45deg"."""
    keys, place = axis_keys(sweep), [0.0, 0.0]
    for i, (name, axis, given) in enumerate(zip(keys, (sweep.x, sweep.y), _values(keys, wanted))):
        place[i] = _coordinate(given, name, name in sweep.angles)
        slack = max(np.diff(np.sort(axis)).max(initial=0), 0.01 * np.abs(axis).max())
        if not axis.min() - slack <= place[i] <= axis.max() + slack:
            value, low, high = (show_value(sweep, name, each)
                                for each in (place[i], axis.min(), axis.max()))
            raise DriftError(f"the cell at {name} = {value} is outside the sweep, whose {name} is "
                             f"from {low} to {high}")
    return sweep.nearest(*place)


def find_cell(sweep: Sweep, wanted: Any) -> Cell:
    """The nearest, which must have a result."""
    row, column = nearest_cell(sweep, wanted)
    status = Status(sweep.status[row, column])
    if status not in (Status.DONE, Status.INEXACT):
        raise DriftError(f"the cell {cell_label(sweep, row, column, {})} has no profile: its "
                         f"status is {status.name.lower()}")
    return row, column


def first_cell(sweep: Sweep) -> Cell:
    """The first in which the bodies do not overlap, if there is one."""
    return divmod(int(np.argmax(sweep.status != Status.OVERLAP)), len(sweep.x))


def only_cell(sweep: Sweep) -> Cell:
    if sweep.status.size > 1:
        row, column = first_cell(sweep)
        choice = ", ".join(f"{name}={value:g}" for name, value, axis in zip(
            sweep.names, (sweep.x[column], sweep.y[row]), (sweep.x, sweep.y)) if len(axis) > 1)
        raise DriftError(f"this picture is of one flow, and the sweep has {sweep.status.size} "
                         f"cells; choose one from its Dataset, as in data.sel({choice}, "
                         'method="nearest")')
    return 0, 0
