"""The drift of fluid particles as bodies pass through an ideal fluid.

A Flow is some bodies and the flow round them, and its methods measure it. These are two unit
cylinders, at the origin and at (-3, 1). Their drift area is also their added mass:

    >>> from darwindrift import Flow, run_sweep
    >>> found = Flow.pair(3, 1).area()
    >>> print(f"{found.area:.6f} {found.added_mass:.6f} {found.status}")
    5.419584 5.419584 done

run_sweep measures many arrangements, and gives an xarray Dataset:

    >>> data = run_sweep(dx=[3, 4, 5], dy=[1, 2], engine="fast")
    >>> print(f"{data.area.sel(dx=3, dy=1).item():.6f}")
    5.419584

The package driftplot draws both: driftplot.plot_map(data), driftplot.plot_paths(flow).
"""
from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from .bodies import Body, Outline
from .errors import DriftError, DriftNote, InexactWarning, keeping
from .flow import Flow
from .progress import show_progress
from .record import Record
from .results import (Area, Distribution, Mixing, Path, Profile, SpacePath, SpaceProfile, Status,
                      TrackMixing, TrackPath, Volume)

if TYPE_CHECKING:
    import xarray

__all__ = ["Area", "Body", "Distribution", "DriftError", "DriftNote", "Flow", "InexactWarning",
           "Mixing", "Outline", "Path", "Profile", "Record", "SpacePath", "SpaceProfile", "Status",
           "TrackMixing", "TrackPath", "Volume", "open_sweep", "run_sweep", "save_sweep",
           "show_progress"]


def run_sweep(flow: Flow | str | os.PathLike[str] | None = None, /, **keys: Any) -> xarray.Dataset:
    """Measures a flow over a grid of arrangements, on all the processors, and without MPI.

    The keywords are those of Flow. One or two of them are lists, which become the axes: separation,
    angle, dx, dy, rotation, radius, aspect, tilt, pitch, wake or squirmer, and for tracks start or
    radius. An angle that is a number is in radians. A list for `distance`, or for tracks
    `duration`, adds the mixing of such passages, and profiles=False leaves out the profiles.

    `cylinders`, `spheres` and `tracks` may be files, arrays or DataFrames. Or the first argument is
    a Flow or a settings file, whose keys these override.

    The Dataset is the one that open_sweep gives for the file of the same sweep by the command, to
    the last bit. Its main variables have a value for each cell:

        area, or in space volume     the drift area or volume, from particle paths
        area_error, volume_error     its estimated absolute error
        added_mass                   the same by Darwin's theorem
        mixing                       the integral of the squared drift
        passage_mixing               the same of finite passages, for each distance or duration
        y_inf, xi, weight            in the plane, the drift's profile along the dimension `node`
        status                       1 done, 2 the bodies overlap, 3 inexact, 4 failed

    >>> data = run_sweep(separation=[2.5, 3, 4], angle="45deg", engine="fast")
    >>> data.area.dims, data.area.values.round(4).tolist()
    (('angle', 'separation'), [[6.7686, 6.4838, 6.3393]])
    >>> lone = run_sweep(Flow(aspect=0.5), radius=[1, 2])
    >>> (lone.area / lone.radius ** 2).values.round(6).tolist()
    [0.785398, 0.785398]
    """
    from .dataset import as_dataset
    from .sweeping import compute
    found = compute(flow, keys)
    return as_dataset(found, found.read)


def open_sweep(path: str | os.PathLike[str], profiles: bool = True) -> xarray.Dataset:
    """A sweep file, finished or not, as the Dataset that run_sweep describes.

    A pending cell has the status 0, and its numbers are NaN. The maps are read at once. The
    profiles are most of a file: above 16 MB each part of them is read when it is asked for, and the
    file stays open until the Dataset is closed or forgotten. profiles=False leaves them out."""
    from .dataset import read_dataset
    with keeping(path):
        return read_dataset(path, profiles)


def save_sweep(data: xarray.Dataset, path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Writes a sweep's Dataset, or a selection of its cells, as the command's file.

    open_sweep reads it. So does the command, if it still has all its maps."""
    from .contents import is_dataset
    from .sweep_file import write_file
    if not is_dataset(data):
        raise DriftError(f"save_sweep takes a Dataset first, and not a {type(data).__name__}")
    with keeping(path):
        write_file(data, path, overwrite)


def __getattr__(name: str) -> Any:
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .library import library
    return library().drift_version().decode()
