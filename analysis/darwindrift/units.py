"""Numbers that carry a unit, as those of pint, Astropy, unyt and xarray do."""
from __future__ import annotations

from typing import Any

import numpy as np

from .errors import DriftError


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


def _split_each(values: Any) -> tuple[Any, str | None]:
    """Of a list of quantities, in the first one's unit."""
    items = list(values) if getattr(values, "ndim", 1) else []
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
