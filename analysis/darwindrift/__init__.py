"""The drift of fluid particles as bodies pass through an ideal fluid.

    >>> from darwindrift import Flow
    >>> round(Flow.pair(3, 1).area().area, 6)
    5.419584
"""
from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from .bodies import Body, Outline
from .errors import DriftError, DriftNote, InexactWarning
from .flow import Flow
from .record import Record
from .results import (Area, Distribution, Mixing, Path, Profile, SpacePath, SpaceProfile, Status,
                      TrackMixing, TrackPath, Volume)

if TYPE_CHECKING:
    import xarray

__all__ = ["Area", "Body", "Distribution", "DriftError", "DriftNote", "Flow", "InexactWarning",
           "Mixing", "Outline", "Path", "Profile", "Record", "SpacePath", "SpaceProfile", "Status",
           "TrackMixing", "TrackPath", "Volume", "open_sweep"]


def open_sweep(path: str | os.PathLike[str], profiles: bool = True) -> xarray.Dataset:
    """A sweep file, finished or not, read into memory. A pending cell's numbers are NaN. The
    profiles are most of a large file, and may be left out."""
    from .dataset import read_dataset
    return read_dataset(path, profiles)


def __getattr__(name: str) -> Any:
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .library import library
    return library().drift_version().decode()
