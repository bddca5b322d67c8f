"""Named arrays with their dimensions, meanings and units: the one form from which every result is
printed, or turned into a DataFrame or a Dataset."""
from __future__ import annotations

import importlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Sequence

import numpy as np

from .library import Array

if TYPE_CHECKING:
    import pandas
    import xarray

BODY = "body"  # the dimension of an array that has a value for each body
POINT = "point"  # a dimension along which no one coordinate runs


@dataclass(frozen=True)
class Variable:
    values: Array
    dimensions: tuple[str, ...]
    meaning: str
    unit: str  # empty for a pure number, and if it is not known
    is_coordinate: bool = False


@dataclass(frozen=True)
class Labelled:
    """Each variable has one value, or a value for each body, or else has all of the `dimensions`.
    Then its flattened values are a column of the result's table."""
    title: str
    status: str
    dimensions: tuple[str, ...]
    variables: dict[str, Variable]
    attributes: dict[str, str]
    notes: tuple[str, ...] = ()

    def is_column(self, name: str) -> bool:
        return bool(self.dimensions) and self.variables[name].dimensions == self.dimensions


def varies_only_along(values: Array, axis: int) -> bool:
    line = values[tuple(slice(None if k == axis else 1) for k in range(values.ndim))]
    return bool(np.array_equal(np.broadcast_to(line, values.shape), values, equal_nan=True))


def name_dimensions(ndim: int, coordinates: dict[str, Array]) -> tuple[str, ...]:
    """A dimension takes the name of the one coordinate that runs along it, if there is one."""
    names: list[str] = []
    for axis in range(ndim):
        along = [name for name, values in coordinates.items()
                 if name not in names and varies_only_along(values, axis)]
        if len(along) > 1 or ndim > 1:  # one that is constant runs along no dimension
            along = [name for name in along if np.unique(coordinates[name]).size > 1]
        names.append(along[0] if len(along) == 1 else POINT if ndim == 1 else f"{POINT}_{axis}")
    return tuple(names)


def find_grid(axes: dict[str, Array]) -> dict[str, int] | None:
    """The dimensions and their sizes, if these columns run through a grid with the last of them
    fastest. Where each place of the grid has several rows, a last dimension counts those."""
    sizes = {name: np.unique(values).size for name, values in axes.items()}
    rows, places = len(next(iter(axes.values()))), int(np.prod([*sizes.values()], dtype=object))
    if not rows or rows % places:
        return None
    if rows > places:
        sizes[POINT] = rows // places
    is_grid = all(varies_only_along(values.reshape(*sizes.values()), axis)
                  for axis, values in enumerate(axes.values()))
    return sizes if is_grid else None


def _imported(package: str, user: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError as fault:
        raise ImportError(f"{user} needs the package {package}: {fault}") from fault


def _attributes(result: Labelled) -> dict[str, str]:
    said = {"status": result.status, "notes": "\n".join(result.notes), **result.attributes}
    return {name: text for name, text in said.items() if text}


def _as_coordinate(name: str, variable: Variable) -> Variable:
    """Without the repeats that made it a column."""
    values, dimensions = variable.values, variable.dimensions
    if name in dimensions:
        line: Any = tuple(slice(None) if each == name else 0 for each in dimensions)
        return replace(variable, values=values[line], dimensions=(name,))
    if np.unique(values).size == 1:
        return replace(variable, values=np.asarray(values.flat[0]), dimensions=())
    return variable


def make_dataset(result: Labelled) -> xarray.Dataset:
    coordinates: dict[str, Any] = {}
    data: dict[str, Any] = {}
    for name, variable in result.variables.items():
        if variable.is_coordinate:
            variable = _as_coordinate(name, variable)
        labels = {"long_name": variable.meaning, "units": variable.unit}
        (coordinates if variable.is_coordinate else data)[name] = (
            variable.dimensions, variable.values.copy(),
            {key: text for key, text in labels.items() if text})
        if variable.dimensions == (BODY,):
            coordinates[BODY] = (BODY, np.arange(1, variable.values.size + 1),
                                 {"long_name": "number of the body"})
    return _imported("xarray", "to_dataset").Dataset(data, coordinates, _attributes(result))


def make_dataframe(result: Labelled) -> pandas.DataFrame:
    rows = max((variable.values.size for name, variable in result.variables.items()
                if result.is_column(name)), default=1)
    columns: dict[str, Sequence[Any] | Array] = {}
    for name, variable in result.variables.items():
        if result.is_column(name):
            columns[name] = variable.values.ravel()
        elif variable.dimensions:
            columns[name] = [variable.values.tolist()] * rows
        else:
            columns[name] = np.full(rows, variable.values)
    frame = _imported("pandas", "to_dataframe").DataFrame(columns)
    frame.attrs.update(
        _attributes(result),
        long_name={name: variable.meaning for name, variable in result.variables.items()},
        units={name: variable.unit for name, variable in result.variables.items() if variable.unit})
    return frame
