"""Draws the results of drift, which darwindrift computes.

    >>> from darwindrift import Flow
    >>> import driftplot
    >>> figure = driftplot.plot_bodies(Flow.pair(3, 1))

Each picture takes a Flow, or a Dataset from run_sweep or open_sweep, and returns a Matplotlib
figure, which shows in a notebook. All take the keywords `ax`, `view` and `title`.

    plot_map, plot_pair_maps          a sweep, as contours or curves
    plot_bodies, plot_tracks          the bodies, or their tracks
    plot_profiles, plot_upstream      the drift against the place far upstream
    plot_paths, animate               particle paths, and a film of the passage
    plot_displacement, plot_stripes   the fluid after a passage of finite length
    plot_sheet                        in space, a plane of dye after the passage
    plot_mixing, plot_distribution    the mixing, and a tracer's shift in a suspension
"""
from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .animation import animate
    from .bodies import plot_bodies
    from .maps import plot_map, plot_pair_maps
    from .passage import plot_displacement, plot_distribution, plot_mixing, plot_stripes
    from .paths import plot_paths
    from .profiles import plot_profiles
    from .program import Arrangement
    from .sheet import plot_sheet
    from .sweep import DriftError, Profile, Status, Sweep, load_profile, load_sweep
    from .tracks import plot_tracks
    from .upstream import plot_upstream

__all__ = ["Arrangement", "DriftError", "Profile", "Status", "Sweep", "animate", "load_profile",
           "load_sweep", "plot_bodies", "plot_displacement", "plot_distribution", "plot_map",
           "plot_mixing", "plot_pair_maps", "plot_paths", "plot_profiles", "plot_sheet",
           "plot_stripes", "plot_tracks", "plot_upstream"]

# A module is imported when it is first used, so that reading a sweep needs no Matplotlib.
_MODULES = dict(
    animation=["animate"], bodies=["plot_bodies"], maps=["plot_map", "plot_pair_maps"],
    passage=["plot_displacement", "plot_distribution", "plot_mixing", "plot_stripes"],
    paths=["plot_paths"], profiles=["plot_profiles"], program=["Arrangement"], sheet=["plot_sheet"],
    sweep=["DriftError", "Profile", "Status", "Sweep", "load_profile", "load_sweep"],
    tracks=["plot_tracks"], upstream=["plot_upstream"])


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name == module or name in names:
            found = importlib.import_module(f"{__name__}.{module}")
            return found if name == module else getattr(found, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_MODULES})
