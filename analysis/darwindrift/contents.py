"""What a sweep holds, in one form for a file, a Dataset and the library's memory."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import DriftError
from .library import Array
from .results import Status
from .units import radians_in

NODE = "node"  # the dimension of profiles
# The last dimension of the passages' maps, and how those maps' names begin. xarray forgets which
# maps had that dimension when one value of it is selected.
LISTS, OVER_LISTS = ("distance", "duration"), ("passage_", "squared_shift")
ANGLES = ("angle", "tilt", "pitch", "rotation")  # the keys of axes that are in radians
JOINED = ("a Dataset that was joined from several sweeps describes the bodies of the first alone, "
          "so use the sweeps themselves")


@dataclass(frozen=True)
class Variable:
    dimensions: tuple[str, ...]
    values: Any  # an array, or anything that gives one when it is indexed
    attributes: dict[str, Any]


def axis_names(attributes: dict[str, Any], names: Any) -> tuple[str, str]:
    """The keys of the columns and of the rows. The second is empty in a sweep over one key."""
    if attributes["format_version"] == 1:
        return ("dx", "dy") if "dx" in names else ("separation", "angle")
    columns, _, rows = attributes["axes"].partition(" ")
    return columns, rows


def check_format(source: str, attributes: dict[str, Any]) -> None:
    if attributes.get("program") != "drift":
        raise DriftError(f"{source} is not a sweep of drift's")
    version = attributes["format_version"]
    if version not in (1, 2) or (version == 2 and "axes" not in attributes):
        raise DriftError(f"{source} has format_version {version}, and "
                         "is no file of the formats 1 and 2 that this package reads")


def _in_radians(name: str, scale: Variable) -> Variable:
    """A user may have relabelled an axis in degrees. One with no unit is in radians."""
    factor = radians_in(name, scale.attributes.get("units", "rad"))
    return Variable(scale.dimensions, scale.values[()] * factor,
                    {**scale.attributes, "units": "rad"})


class Contents:
    """It knows the status and the dimensions, and no measurement. A map's dimensions are the rows'
    key, the columns' key, and then any others. Its values are read when they are asked for."""

    def __init__(self, source: str, attributes: dict[str, Any],
                 variables: dict[str, Variable]) -> None:
        self.source, self.attributes, variables = source, dict(attributes), dict(variables)
        for name in attributes.get("arrays", "").split():
            if name in variables:  # it was too long for an attribute of the file
                self.attributes[name] = variables.pop(name).values[()]
        self.names = axis_names(attributes, variables)
        self.axes = tuple(filter(None, self.names))[::-1]
        self.scales = {name: _in_radians(name, each) if name in ANGLES else each
                       for name, each in variables.items() if each.dimensions == (name,)}
        # Before any map, since a running job writes it last.
        self.status = np.asarray(variables["status"].values[()])
        self.maps = {
            name: Variable((*self.axes, *each.dimensions[len(self.axes):]), each.values,
                           each.attributes)
            for name, each in variables.items()
            if name not in self.scales and each.values.shape[:len(self.axes)] == self.status.shape}

    @property
    def derived(self) -> list[str]:
        """The maps that a Dataset may have and its file has not, since they follow from others."""
        return ["mixing_status"] + ["area_ratio"] * int(self.attributes["format_version"] == 1)

    def is_profile(self, name: str) -> bool:
        return NODE in self.maps[name].dimensions

    def read(self, name: str) -> Array:
        """A whole map. A pending cell's real numbers are NaN."""
        if name == "status":
            return self.status
        return blank_pending(self.maps[name].values[()], self.status == Status.PENDING)


def blank_pending(values: Any, pending: Any) -> Array:
    """`pending` runs over the first dimensions of the values."""
    values = np.asarray(values)
    if values.dtype.kind != "f" or not np.any(pending):
        return values
    further = (1,) * (values.ndim - np.ndim(pending))
    return np.where(np.reshape(pending, np.shape(pending) + further), np.nan, values)


class _OfXarray:
    """Gives NumPy's arrays, and reads no more of a lazy variable than is asked for."""

    def __init__(self, variable: Any) -> None:
        self.variable, self.shape, self.dtype = variable, variable.shape, variable.dtype

    def __getitem__(self, key: Any) -> Array:
        return np.array(self.variable[key].values)


def is_dataset(value: Any) -> bool:
    return hasattr(value, "data_vars") and hasattr(value, "attrs")


def contents_of_dataset(data: Any) -> Contents:
    """A user may have transposed it, masked it, or selected from it. A key of which one value was
    selected becomes a dimension of length 1 again."""
    source = "this Dataset"
    if "program" not in data.attrs:
        raise DriftError(f"{source} lacks the attributes of a sweep of drift's, which xarray's "
                         "arithmetic may drop; data.assign_attrs(original.attrs) restores them")
    check_format(source, data.attrs)
    axes = [name for name in axis_names(data.attrs, data.variables)[::-1] if name]
    for name in (*axes, "status"):
        if name not in data.variables:
            raise DriftError(f"{source} has lost its {name}; keep it when you select from a sweep")
    for name in axes:
        if data[name].dims not in ((), (name,)) or not data[name].size:
            raise DriftError(f"{source} is no longer a grid of cells along {name}")
    if further := set(data["status"].dims) - set(axes):
        raise DriftError(f"{source} has the further dimension {min(further)}; {JOINED}")
    for name, each in data.coords.items():
        if not each.dims and name not in (*axes, *LISTS, NODE):
            raise DriftError(f"{source} has the further coordinate {name}; {JOINED}, or if they "
                             f'have the same bodies and settings, data.drop_vars("{name}")')
    if data["status"].dtype.kind == "f":  # `where` has masked some cells
        data = data.assign(status=data["status"].fillna(Status.PENDING).round().astype(np.int8))
    selected = {name: 1 for name in axes if not data[name].dims}
    variables = {}
    for name, each in data.variables.items():
        if name in data.coords and each.dims in ((), (name,)):
            each = each if each.dims else each.set_dims([name])
        elif set(axes) <= {*each.dims, *selected}:
            lists = [key for key in LISTS if key in data.coords and not data[key].dims
                     and str(name).startswith(OVER_LISTS)]
            each = each.set_dims([*selected, *each.dims, *lists]) if selected or lists else each
            each = each.transpose(*axes, ...)
        else:
            continue
        variables[str(name)] = Variable(tuple(map(str, each.dims)), _OfXarray(each), each.attrs)
    return Contents(source, data.attrs, variables)
