"""From the command line of drift-plot to a picture function."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import h5py

from darwindrift.values import read_numbers

from .animation import animate
from .bodies import plot_bodies
from .cells import first_cell, nearest_cell
from .film import ANIMATIONS
from .maps import plot_map
from .passage import plot_displacement, plot_distribution, plot_mixing, plot_stripes
from .paths import plot_paths
from .profiles import plot_profiles
from .program import Arrangement, cell_arrangement
from .series import plot_stored_series
from .sheet import plot_sheet
from .stored import of_tracks
from .style import PICTURES, check_output, save
from .sweep import Array, DriftError, load_sweep
from .tracks import plot_tracks


def starts_of(arrangement: Arrangement, text: str | None) -> Array | None:
    """The program reads the list, so that it means the same as there."""
    if not text or arrangement.dimensions == 3 and not arrangement.has_tracks:
        return None  # the picture will refuse space
    arrangement.refuse_tracks("--y0")
    return arrangement.for_picture().run("trace", y0=text, points=1)["y0"]


def read_list(text: str | None) -> Array | None:
    return read_numbers("shift", text) if text else None


def read_flag(name: str, text: str | None) -> Any:
    """A list, as the program reads one."""
    try:
        return None if text is None else read_numbers("shift", text)
    except DriftError:
        raise DriftError(f"--{name} {text} is not a list of finite numbers") from None


def look_keys(options: Any) -> dict[str, Any]:
    """Those of every picture. The view is read without the library, which a map does not need."""
    try:
        view = None if options.view is None else [float(end) for end in options.view.split(",")]
    except ValueError:
        view = read_flag("view", options.view)
    given = dict(view=view, title=options.title)
    return {name: value for name, value in given.items() if value is not None}


def window_keys(options: Any) -> dict[str, Any]:
    return dict(start=options.start, duration=options.duration, **look_keys(options))


def is_stored(rest: list[str]) -> bool:
    return len(rest) == 1 and (rest[0].endswith(".h5") or h5py.is_hdf5(rest[0]))


def draw_map(options: Any, rest: list[str]) -> Any:
    if rest:
        raise DriftError(f"map has no use for {' '.join(rest)}")
    sweep = load_sweep(options.file)
    if of_tracks(sweep) and options.distance is not None:
        raise DriftError("a sweep of tracks takes --duration, and not --distance")
    return plot_map(sweep, options.quantity, False if options.contact == "no" else options.contact,
                    options.distance if options.at is None else options.at,
                    duration=options.duration, **look_keys(options))


def draw_stored(options: Any, path: str) -> Any:
    """The pictures, other than map, that are asked of a sweep file."""
    sweep, look = load_sweep(path), look_keys(options)
    if of_tracks(sweep) and options.command == "mixing":
        return plot_stored_series(sweep, options.distance, options.start, options.duration, **look)
    if of_tracks(sweep):
        raise DriftError(f"{path} is a sweep of tracks, which map and mixing draw; "
                         "for their other pictures give --tracks")
    if options.command == "profiles":
        return plot_profiles(sweep, options.cell, **look)
    if options.command != "bodies":
        raise DriftError(f"{options.command} does not draw the sweep {path}; map does")
    if options.cell and len(options.cell) > 1:
        raise DriftError("bodies draws one --cell of this sweep")
    cell = nearest_cell(sweep, options.cell[0]) if options.cell else first_cell(sweep)
    return plot_bodies(cell_arrangement(sweep, cell), **window_keys(options))


def draw_distribution(options: Any, arrangement: Arrangement) -> Any:
    arrangement.refuse_tracks("distribution")
    missing = [f"--{name}" for name in ("distance", "density") if getattr(options, name) is None]
    if missing:
        raise DriftError("the following arguments are required: " + ", ".join(missing))
    return plot_distribution(arrangement, options.distance, options.density,
                             read_list(options.shift), **look_keys(options))


def draw(options: Any, rest: list[str]) -> Any:
    if options.command == "map":
        return draw_map(options, rest)
    if is_stored(rest):
        return draw_stored(options, rest[0])
    if getattr(options, "cell", None):
        raise DriftError("--cell needs a sweep file, and no other settings")
    if options.command == "tracks" and not rest:
        raise DriftError("tracks needs --tracks FILE, or a settings file that names one")
    arrangement, look = Arrangement(rest), look_keys(options)
    if options.command in ("displacement", "stripes"):
        plot = plot_stripes if options.command == "stripes" else plot_displacement
        return plot(arrangement, options.distance, options.z, **window_keys(options))
    if options.command == "tracks":
        return plot_tracks(arrangement, **window_keys(options))
    if options.command == "bodies":
        return plot_bodies(arrangement, **window_keys(options))
    if options.command == "sheet":
        return plot_sheet(arrangement, options.distance, **look)
    if options.command == "mixing":
        return plot_mixing(arrangement, read_list(options.distance), **look,
                           start=read_flag("start", options.start), duration=options.duration)
    if options.command == "distribution":
        return draw_distribution(options, arrangement)
    if options.command == "paths":
        return plot_paths(arrangement, starts_of(arrangement, options.y0), **look)
    return plot_profiles(arrangement, **look)


def make_picture(options: Any, rest: list[str], folder: Path) -> Path:
    """Writes it into that folder, and returns its path there."""
    is_animation = options.command == "animation"
    check_output(options.output, ANIMATIONS * is_animation + PICTURES)
    draft = folder / Path(options.output).name
    if is_animation:
        arrangement = Arrangement(rest)
        animate(arrangement, draft, starts_of(arrangement, options.y0), options.frames, options.dpi,
                z=options.z, **window_keys(options))
    else:
        save(draw(options, rest), draft, options.dpi)
    return draft
