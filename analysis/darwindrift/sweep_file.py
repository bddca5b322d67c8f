"""A sweep file, finished or not, by way of h5py."""
from __future__ import annotations

import contextlib
import os
import tempfile
from typing import Any, Iterator, Union

import h5py
import numpy as np

from .contents import NODE, Contents, Variable, axis_names, check_format, contents_of_dataset
from .errors import DriftError

PathLike = Union[str, "os.PathLike[str]"]
LONGEST_ATTRIBUTE = 7500  # numbers, as in src/grid/layout.h
BOOKKEEPING = ("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "DIMENSION_LABELS")


def read_attributes(item: Any) -> dict[str, Any]:
    """As drift writes them. netCDF saves a number as an array of one, and a text as bytes."""
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.ravel()[0]
        if isinstance(value, h5py.Empty):
            return ""
        return value.decode(errors="replace") if isinstance(value, bytes) else value

    return {key: plain(item.attrs[key]) for key in item.attrs
            if key not in BOOKKEEPING and not key.startswith("_")}


@contextlib.contextmanager
def opened(path: PathLike, name: str | None = None) -> Iterator[Any]:
    """Python opens the file, so that HDF5 takes no lock: flock fails on many clusters. h5py's
    locking=False is no substitute, since the environment overrides it, and newer HDF5s refuse it
    for a file that the process has open already. `name` is what messages call the file."""
    name = name or os.fsdecode(path)
    try:
        with open(path, "rb") as stream, h5py.File(stream, "r") as file:
            check_format(name, read_attributes(file))
            yield file
    except (OSError, KeyError) as error:
        number = getattr(error, "errno", None)
        cause = os.strerror(number) if number else "it is not a whole sweep file"
        raise DriftError(f"cannot read {name}: {cause}") from error


def contents_of_file(file: Any, path: PathLike) -> Contents:
    """They can be read for as long as the file is open."""
    attributes, variables = read_attributes(file), {}
    columns, rows = axis_names(attributes, file)
    for name, item in file.items():
        if not isinstance(item, h5py.Dataset):
            continue
        dimensions = (name,) if h5py.h5ds.is_scale(item.id) or name in (columns, rows) else tuple(
            scales[0].name.lstrip("/") if len(scales) else f"{name}_{place}"
            for place, scales in enumerate(item.dims))
        if item.ndim > 1 and columns in dimensions and dimensions.index(columns) != bool(rows):
            raise DriftError(f"{path} has its '{name}' transposed")
        if "scale_factor" in item.attrs or "add_offset" in item.attrs:
            raise DriftError(f"{path} has its '{name}' packed with a scale_factor")
        variables[name] = Variable(dimensions, item, read_attributes(item))
    return Contents(os.fsdecode(path), attributes, variables)


def _fill(file: Any, found: Contents) -> None:
    attributes = dict(found.attributes)
    if attributes.get("profiles") == "yes" and NODE not in found.scales:
        attributes["profiles"] = "no"
    for name, value in attributes.items():
        if np.size(value) > LONGEST_ATTRIBUTE:
            file.create_dataset(name, data=value).make_scale(name)
        elif np.asarray(value).dtype.kind in "biuf" or isinstance(value, str):
            file.attrs[name] = value
        else:
            raise DriftError(f"the attribute {name} is {value!r:.40}: no numbers, and no text")
    for name, each in (*found.scales.items(), *found.maps.items()):
        if name in found.derived:
            continue
        stored = file.create_dataset(name, each.values.shape, each.values.dtype)
        stored.attrs.update(each.attributes)
        for part in range(len(stored)) if NODE in each.dimensions[1:] else [...]:
            stored[part] = each.values[part]  # profiles may not fit in memory all at once
        if name in found.scales:
            stored.make_scale(name)
            continue
        for dimension, scale in zip(stored.dims, each.dimensions):
            if scale in found.scales:
                dimension.attach_scale(file[scale])


def write_file(data: Any, path: PathLike, overwrite: bool) -> None:
    """From a Dataset. The file gets its name only when it is whole."""
    found = contents_of_dataset(data)
    kept = {*found.scales, *found.maps, *found.attributes.get("arrays", "").split()}
    odd = [str(name) for name, each in data.variables.items()
           if name not in kept or each.dtype.kind not in "biuf"]
    if odd:
        raise DriftError("a sweep's file holds numbers for each cell, and so cannot hold "
                         f"{', '.join(odd)}; leave that out with data.drop_vars")
    if os.path.lexists(path) and not overwrite:
        raise DriftError(f"{path} exists; give --overwrite to replace it")
    target = os.path.realpath(path)
    try:
        with tempfile.TemporaryDirectory(dir=os.path.dirname(target)) as folder:
            draft = os.path.join(folder, "sweep.h5")
            with open(draft, "w+b") as stream, h5py.File(stream, "w") as file:
                _fill(file, found)
            os.replace(draft, target)
    except OSError as error:
        raise DriftError(f"cannot write {path}: {error.strerror or error}") from error
