"""A sweep file as an xarray Dataset, by way of h5py alone."""
from __future__ import annotations

from typing import Any

import numpy as np
import xarray

from .library import Array
from .results import Status
from .sweep import NODE, Contents, PathLike, opened, read_attributes

BOOKKEEPING = ("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "DIMENSION_LABELS")
MIXING_TOLERANCES = 100  # that the mixing of an area is held to


def _described(item: Any) -> dict[str, Any]:
    return {key: value for key, value in read_attributes(item).items()
            if key not in BOOKKEEPING and not key.startswith("_")}


def _mixing_status(status: Array, mixing: Array, error: Array, tolerance: float) -> Array:
    """As the command judges it. A cell that has no result has the cell's own status."""
    within = np.isfinite(error) & (error <= MIXING_TOLERANCES * tolerance * mixing)
    judged = np.where(within, Status.DONE, Status.INEXACT).astype(status.dtype)
    judged[np.isnan(mixing)] = Status.FAILED
    return np.where(np.isin(status, (Status.DONE, Status.INEXACT)), judged, status)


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
        if variables.keys() >= {"mixing", "mixing_error"} and "family" not in attributes:
            variables["mixing_status"] = found.axes, _mixing_status(
                found.status, variables["mixing"][1], variables["mixing_error"][1],
                float(attributes["tolerance"])), {"long_name": "the status of mixing"}
        return xarray.Dataset(variables, attrs=attributes)
