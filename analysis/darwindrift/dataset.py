"""A sweep as an xarray Dataset."""
from __future__ import annotations

import os
import weakref
from typing import Any, Callable

import numpy as np
import xarray
from xarray.backends import BackendArray
from xarray.core import indexing

from .contents import NODE, Contents, blank_pending
from .errors import DriftError
from .library import Array
from .results import Status
from .sweep import area_of_circles, in_space, mixing_status
from .sweep_file import PathLike, contents_of_file, opened, read_attributes

# Profiles up to this size are read at once, so that a small sweep needs its file no more.
EAGER_BYTES = 16 << 20


class Dataset(xarray.Dataset):
    """One whose profiles are still in their file."""
    __slots__ = ()

    def to_netcdf(self, *arguments: Any, **keys: Any) -> Any:
        """xarray empties the target before it reads them, and that may be the same file."""
        return xarray.Dataset.to_netcdf(self.load(), *arguments, **keys)


def as_dataset(found: Contents, profile: Callable[[str], Any] | None,
               kind: type[xarray.Dataset] = xarray.Dataset) -> xarray.Dataset:
    """`profile` gives the values of a profile by its name. With None they are left out."""
    variables: dict[str, Any] = {}
    for name, each in sorted(found.maps.items()):
        if not found.is_profile(name):
            variables[name] = each.dimensions, found.read(name), each.attributes
        elif profile:
            variables[name] = each.dimensions, profile(name), each.attributes
    variables.update({name: (each.dimensions, each.values[()], each.attributes)
                      for name, each in sorted(found.scales.items()) if profile or name != NODE})
    if (variables.keys() >= {"mixing", "mixing_error"}
            and ("family" not in found.attributes or in_space(found.attributes))):
        variables["mixing_status"] = found.axes, mixing_status(
            found.status, variables["mixing"][1], variables["mixing_error"][1],
            float(found.attributes["tolerance"])), {"long_name": "the status of mixing"}
    if "area_ratio" in found.derived and "area" in variables:
        variables["area_ratio"] = (
            found.axes, variables["area"][1] / area_of_circles(found.attributes),
            {"long_name": "D over the bodies' own area"})
    return kind(variables, attrs=dict(sorted(found.attributes.items())))


def _identity(file: Any) -> tuple[Any, ...]:
    """What a job that goes on with a sweep leaves as it is, and any other sweep changes. The first
    line of the history has the time at which the sweep began."""
    attributes = read_attributes(file)
    first_run = attributes.pop("history", "").partition("\n")[0]
    return first_run, {key: np.asarray(value).tobytes() for key, value in attributes.items()}, {
        name: getattr(item, "shape", None) for name, item in file.items()}


class _HeldFile:
    """Keeps a file open, so that it can still be read after it is renamed, replaced or deleted. A
    pickled one opens the path again."""

    def __init__(self, path: str, identity: tuple[Any, ...]) -> None:
        self.path, self.identity = path, identity
        try:
            self._descriptor = os.open(path, os.O_RDONLY)
        except OSError as error:
            raise DriftError(f"cannot read {path}: {error.strerror}") from error
        self._close = weakref.finalize(self, os.close, self._descriptor)

    def __reduce__(self) -> tuple[Any, ...]:
        return _HeldFile, (self.path, self.identity)

    def __deepcopy__(self, memo: Any) -> _HeldFile:
        return self

    def release(self) -> None:
        """Later reads go by the path."""
        self._close()

    def read(self, name: str, key: tuple[Any, ...]) -> Any:
        """Each read opens it anew, so that threads and forked processes share no position."""
        place = f"/proc/self/fd/{self._descriptor}" if self._close.alive else self.path
        with opened(place, self.path) as file:
            if _identity(file) != self.identity:
                raise DriftError(f"{self.path} has been written over since open_sweep opened it, "
                                 "and its profiles were not yet read; open it again")
            return file[name][key]


class _LazyProfile(BackendArray):
    """A cell that was pending when the file was opened stays NaN, as it does in the maps."""

    def __init__(self, held: _HeldFile, found: Contents, name: str, pending: Array) -> None:
        self.held, self.name, self.pending = held, name, pending
        self.shape, self.dtype = found.maps[name].values.shape, found.maps[name].values.dtype

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, indexing.VectorizedIndexer):
            kept = [np.arange(size)[part] for part, size in zip(key.tuple, self.shape)]
            if not all(map(np.size, kept)):
                return np.empty([len(each) for each in kept if np.ndim(each)], self.dtype)
            # Older xarrays lose an item when they turn a backward slice round for h5py.
            key = indexing.OuterIndexer(tuple(
                each if isinstance(part, slice) and (part.step or 1) < 0 else part
                for part, each in zip(key.tuple, kept)))
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self._read)

    def _read(self, key: tuple[Any, ...]) -> Array:
        return blank_pending(self.held.read(self.name, key), self.pending[key[:self.pending.ndim]])


def read_dataset(path: PathLike, profiles: bool) -> xarray.Dataset:
    with opened(path) as file:
        found = contents_of_file(file, path)
        size = sum(each.values.size * each.values.dtype.itemsize
                   for name, each in found.maps.items() if found.is_profile(name))
        if not profiles or size <= EAGER_BYTES:
            return as_dataset(found, found.read if profiles else None)
        held = _HeldFile(os.path.abspath(path), _identity(file))
        pending = found.status == Status.PENDING
        data = as_dataset(found, lambda name: indexing.MemoryCachedArray(indexing.CopyOnWriteArray(
            indexing.LazilyIndexedArray(_LazyProfile(held, found, name, pending)))), Dataset)
        data.set_close(held.release)
        return data
