"""A sweep file as an xarray Dataset, by way of h5py alone."""
from __future__ import annotations

from typing import Any

import xarray

from .sweep import NODE, Contents, PathLike, in_space, mixing_status, opened, read_attributes

BOOKKEEPING = ("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "DIMENSION_LABELS")


def _described(item: Any) -> dict[str, Any]:
    return {key: value for key, value in read_attributes(item).items()
            if key not in BOOKKEEPING and not key.startswith("_")}


def read_dataset(path: PathLike, profiles: bool) -> xarray.Dataset:
    with opened(path) as file:
        found = Contents(file, path)
        variables: dict[str, Any] = {
            name: ((*found.axes, *found.further[name]), values, _described(file[name]))
            for name, values in found.maps(profiles)}
        variables.update({name: ((name,), file[name][()], _described(file[name]))
                          for name in found.scales if profiles or name != NODE})
        attributes = _described(file)
        for name in attributes.get("arrays", "").split():
            if name in variables:  # it was too long for an attribute of the file
                attributes[name] = variables.pop(name)[1]
        if (variables.keys() >= {"mixing", "mixing_error"}
                and ("family" not in attributes or in_space(attributes))):
            variables["mixing_status"] = found.axes, mixing_status(
                found.status, variables["mixing"][1], variables["mixing_error"][1],
                float(attributes["tolerance"])), {"long_name": "the status of mixing"}
        return xarray.Dataset(variables, attrs=attributes)
