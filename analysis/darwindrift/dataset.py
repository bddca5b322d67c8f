"""A sweep file as an xarray Dataset, by way of h5py alone."""
from __future__ import annotations

from typing import Any

import h5py
import numpy as np
import xarray

from .library import Array
from .results import Status
from .sweep import PROFILE_NAMES, PathLike, axis_names, opened, read_attributes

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
        status = file["status"][()]  # first, since a job writes it last
        axes = tuple(name for name in axis_names(file) if name)[::-1]
        variables: dict[str, Any] = {}
        for name, item in file.items():
            of_profile = name in (*PROFILE_NAMES, "node")
            if not isinstance(item, h5py.Dataset) or (of_profile and not profiles):
                continue
            values = status if name == "status" else item[()]
            if h5py.h5ds.is_scale(item.id):
                variables[name] = (name,), values, _described(item)
                continue
            if values.dtype.kind == "f":
                values[status == Status.PENDING] = np.nan
            further = [scales[0].name.lstrip("/") for scales in list(item.dims)[len(axes):]]
            variables[name] = (*axes, *further), values, _described(item)
        attributes = _described(file)
        for name in attributes.get("arrays", "").split():
            if name in variables:  # it was too long for an attribute of the file
                attributes[name] = variables.pop(name)[1]
        if "mixing_error" in variables:
            variables["mixing_status"] = axes, _mixing_status(
                status, variables["mixing"][1], variables["mixing_error"][1],
                float(attributes["tolerance"])), {"long_name": "the status of mixing"}
        return xarray.Dataset(variables, attrs=attributes)
