"""drift-plot."""
from __future__ import annotations

import argparse
import re
import sys
import warnings
from typing import Any, Callable, NoReturn, Sequence

import h5py
import numpy as np

from darwindrift.library import MissingLibrary
from darwindrift.values import read_numbers

from .animation import animate
from .bodies import plot_bodies
from .maps import QUANTITIES, plot_map
from .passage import plot_displacement, plot_distribution, plot_mixing, plot_stripes
from .paths import plot_paths
from .profiles import plot_profiles, sample_profile
from .program import Arrangement
from .quantities import of_tracks
from .sheet import plot_sheet
from .stored import cell_arrangement
from .style import check_output, save
from .sweep import Array, DriftError, Profile, Status, Sweep, load_profile, load_sweep
from .tracks import plot_tracks
from .upstream import plot_upstream
from .waiting import showing_progress

EXAMPLES = """\
All but map take an arrangement as drift does: a settings file, or its flags.

examples:
  drift-plot map map.h5 --output map.png
  drift-plot profiles map.h5 --cell 3,0 --cell 0,3 --output profiles.pdf
  drift-plot profiles --separation 3 --angle 45deg --output profile.svg
  drift-plot bodies --outline foil.dat --mirror yes --output foil.png
  drift-plot paths --cylinders school.csv --engine fast --output paths.png
  drift-plot animation --dx 3 --dy 1 --output passing.gif
  drift-plot stripes --dx 3 --dy 1 --distance 12 --output stripes.png
  drift-plot distribution --dx 3 --dy 1 --distance 10 --density 0.01 --output pdf.png
  drift-plot sheet --dimensions 3 --dx 3 --dy 1 --distance 14 --output sheet.png
  drift-plot tracks --tracks fish.csv --radius 10 --duration 50 --output tracks.png
  drift-plot mixing --tracks fish.csv --radius 10 --interaction none --output series.png
"""
OF_WINDOWS = ("tracks", "bodies", "displacement", "stripes", "animation", "mixing")
SIGNED = ("--y0", "--cell", "--shift", "--distance", "--at", "--z", "--start", "--duration",
          "--view")


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise DriftError(message)


def count(text: str) -> int:
    if not 2 <= int(text) <= 1200:
        raise argparse.ArgumentTypeError(f"{text} is not from 2 to 1200")
    return int(text)


def finite(text: str) -> float:
    if not np.isfinite(float(text)) or float(text) == 0:
        raise argparse.ArgumentTypeError(f"{text} cannot be drawn: it must be finite, and not 0")
    return float(text)


def add_window_flags(command: argparse.ArgumentParser, name: str) -> None:
    group = command.add_argument_group("with --tracks")
    if name == "mixing":
        group.add_argument("--start", metavar="LIST", help="of the first window, or of each")
        group.add_argument("--duration", type=finite, metavar="D", help="of each window")
        return
    group.add_argument("--start", type=float, metavar="T", help="of the window")
    group.add_argument("--duration", type=finite, metavar="D",
                       help="of the window, which may be negative (the rest of the record)")
    group.add_argument("--view", metavar="X0,X1,Y0,Y1", help="the part of the plane to draw")
    if name == "animation":
        group.add_argument("--z", type=float, help="in space, the plane that is dyed (the median)")


def make_parser() -> Parser:
    parser = Parser(prog="drift-plot", description="Draws the results of drift.",
                    epilog=EXAMPLES, allow_abbrev=False,
                    formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in dict(
            map="a sweep file as contours, or as curves",
            bodies="the bodies alone, of an arrangement or of a sweep's cell",
            tracks="the tracks of bodies that go their own ways",
            profiles="drift against the place far upstream, of a sweep's cells or an arrangement",
            paths="particle paths, with streamlines",
            animation="paths and a line of dye as the bodies pass",
            displacement="how far each particle moves in a passage of finite length",
            stripes="a sheet of dyed stripes after such a passage",
            sheet="in space, a plane of dye after the bodies have gone through it",
            mixing="mixing against the length of the passage, or of tracks against time",
            distribution="a tracer's shift in a dilute suspension, beside a Gaussian").items():
        command = commands.add_parser(name, help=summary, description=summary,
                                      allow_abbrev=False)
        command.add_argument("--output", required=True, metavar="FILE",
                             help=".gif, or a still" if name == "animation"
                             else ".png, .pdf or .svg")
        command.add_argument("--dpi", type=count,
                             default=90 if name == "animation" else 150)
        if name == "map":
            command.add_argument("file", metavar="FILE.h5")
            command.add_argument("--quantity", metavar="NAME", help=", ".join(QUANTITIES)
                                 + ", in space volume_ratio, or another map in the file")
            command.add_argument("--contact", metavar="FILE.h5", help="a sweep over angle at a "
                                 "separation of 2, to fill a pair's map up to the circle")
            chooser = command.add_mutually_exclusive_group()
            chooser.add_argument("--distance", type=float, metavar="L",
                                 help="chooses along a third dimension, as of passage_mixing")
            chooser.add_argument("--duration", type=float, metavar="D",
                                 help="the same, in a sweep of tracks")
            chooser.add_argument("--at", type=float, metavar="VALUE", help="the same, in any sweep")
        elif name in ("profiles", "bodies"):
            command.add_argument("--cell", action="append", metavar="X,Y",
                                 help="the nearest cell to dx,dy, or to r,45deg")
        elif name in ("paths", "animation"):
            command.add_argument("--y0", metavar="LIST", help="the particles' starts")
        if name in ("displacement", "stripes", "distribution", "sheet"):
            command.add_argument("--distance", type=finite, metavar="L",
                                 help="how far the bodies go")
        if name in ("displacement", "stripes"):
            command.add_argument("--z", type=float,
                                 help="in space, the plane to draw (0, or the median of tracks)")
        if name == "mixing":
            command.add_argument("--distance", metavar="LIST", help="how far the bodies go")
        if name == "distribution":
            command.add_argument("--density", type=finite, metavar="N",
                                 help="formations in a unit of area or volume")
            command.add_argument("--shift", metavar="LIST")
        if name == "animation":
            command.add_argument("--frames", type=count, default=80)
        if name in OF_WINDOWS:
            add_window_flags(command, name)
    return parser


def coordinate(word: str, is_angle: bool, text: str) -> float:
    """An angle has a unit, as everywhere."""
    unit = re.search("(deg|°|rad)$" if is_angle else "$", word)
    try:
        value = float(word[:unit.start() if unit else None])
    except ValueError:
        raise DriftError(f"--cell {text} is not two numbers, X,Y") from None
    if not unit and value != 0:
        raise DriftError(f"--cell {text}: the angle needs a unit, deg or rad")
    return float(np.radians(value)) if unit and unit[0] in ("deg", "°") else value


def cell_label(sweep: Sweep, row: int, column: int) -> str:
    symbols = dict(separation="$r$", angle=r"$\lambda$")
    return ", ".join(f"{symbols.get(name, name)} = "
                     + (f"{np.degrees(value):g}°" if name in sweep.angles else f"{value:g}")
                     for name, value in zip(sweep.names, (sweep.x[column], sweep.y[row])) if name)


def nearest_cell(sweep: Sweep, text: str) -> tuple[int, int]:
    words = text.split(",") + ([] if sweep.names[1] else ["0"])
    if len(words) != 2:
        raise DriftError(f"--cell {text} is not "
                         + ("two numbers, X,Y" if sweep.names[1] else "one number"))
    x, y = (coordinate(word, name in sweep.angles, text) for word, name in zip(words, sweep.names))
    for name, axis, value in zip(sweep.names, (sweep.x, sweep.y), (x, y)):
        slack = max(np.diff(np.sort(axis)).max(initial=0), 0.01 * np.abs(axis).max())
        if not axis.min() - slack <= value <= axis.max() + slack:
            raise DriftError(f"--cell {text} is outside the sweep, whose {name} is "
                             f"from {axis.min():g} to {axis.max():g}")
    return sweep.nearest(x, y)


def find_cell(sweep: Sweep, text: str) -> tuple[int, int]:
    """It must have a profile."""
    row, column = nearest_cell(sweep, text)
    status = Status(sweep.status[row, column])
    if status not in (Status.DONE, Status.INEXACT):
        raise DriftError(f"--cell {text} has no profile: its status is {status.name.lower()}")
    return row, column


def stored_profiles(path: str, wanted: Sequence[str] | None) -> dict[str, Profile]:
    """Without a wish, of up to four cells spread through the file."""
    sweep = load_sweep(path)
    cells = [find_cell(sweep, text) for text in wanted or ()]
    if not cells:
        found = np.argwhere(np.isin(sweep.status, (Status.DONE, Status.INEXACT)))
        if not len(found):
            raise DriftError(f"{path} has no finished cell with a profile")
        cells = [(row, column) for row, column
                 in found[np.linspace(0, len(found) - 1, 4).astype(int)]]
    profiles = {}
    for row, column in cells:
        note = " (inexact)" if sweep.status[row, column] == Status.INEXACT else ""
        profiles[cell_label(sweep, row, column) + note] = load_profile(path, row, column)
    return profiles


def plot_cell(options: Any, path: str, plot: Callable[[Arrangement], Any]) -> Any:
    """Without a wish, of the first cell in which the bodies do not overlap."""
    sweep, wanted = load_sweep(path), options.cell
    if "family" in sweep.attributes and sweep.dimensions != 3:
        raise DriftError(f"bodies draws steady flows, and {path} is a sweep of the family "
                         + sweep.attributes["family"])
    if wanted and len(wanted) > 1:
        raise DriftError(f"{options.command} draws one --cell of this sweep")
    row, column = (nearest_cell(sweep, wanted[0]) if wanted else
                   divmod(int(np.argmax(sweep.status != Status.OVERLAP)), len(sweep.x)))
    if sweep.status[row, column] == Status.OVERLAP:
        raise DriftError(f"the bodies overlap at {cell_label(sweep, row, column)}".replace("$", ""))
    with cell_arrangement(sweep, row, column) as arrangement, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "note: ")
        figure = plot(arrangement)
    figure.suptitle(cell_label(sweep, row, column), fontsize="medium")
    return figure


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


def window_keys(options: Any) -> dict[str, Any]:
    return dict(start=options.start, duration=options.duration,
                view=read_flag("view", options.view))


def is_stored(rest: list[str]) -> bool:
    return len(rest) == 1 and (rest[0].endswith(".h5") or h5py.is_hdf5(rest[0]))


def draw_map(options: Any, rest: list[str]) -> Any:
    if rest:
        raise DriftError(f"map has no use for {' '.join(rest)}")
    sweep = load_sweep(options.file)
    if of_tracks(sweep) and options.distance is not None:
        raise DriftError("a sweep of tracks takes --duration, and not --distance")
    return plot_map(sweep, options.quantity,
                    load_sweep(options.contact) if options.contact else None,
                    options.distance if options.at is None else options.at,
                    duration=options.duration)


def draw_stored(options: Any, path: str) -> Any:
    """The pictures, other than map, that are asked of a sweep file."""
    sweep = load_sweep(path)
    if of_tracks(sweep) and options.command != "mixing":
        raise DriftError(f"{path} is a sweep of tracks, which map and mixing draw; "
                         "for their other pictures give --tracks")
    if not of_tracks(sweep) and options.command not in ("bodies", "profiles"):
        raise DriftError(f"{options.command} does not draw the sweep {path}; map does")
    for name in ("start", "view", "distance", *["duration"] * (not of_tracks(sweep))):
        if getattr(options, name, None) is not None:
            raise DriftError(f"--{name} does not apply to the sweep {path}")
    if of_tracks(sweep):
        return plot_map(sweep, duration=options.duration)
    if options.command == "bodies":
        return plot_cell(options, path, plot_bodies)
    if sweep.dimensions == 3:  # it holds no profiles
        return plot_cell(options, path, plot_upstream)
    return plot_profiles(stored_profiles(path, options.cell))


def draw_distribution(options: Any, arrangement: Arrangement) -> Any:
    arrangement.refuse_tracks("distribution")
    missing = [f"--{name}" for name in ("distance", "density") if getattr(options, name) is None]
    if missing:
        raise DriftError("the following arguments are required: " + ", ".join(missing))
    return plot_distribution(arrangement, options.distance, options.density,
                             read_list(options.shift))


def draw(options: Any, rest: list[str]) -> Any:
    if options.command == "map":
        return draw_map(options, rest)
    if is_stored(rest):
        return draw_stored(options, rest[0])
    if getattr(options, "cell", None):
        raise DriftError("--cell needs a sweep file, and no other settings")
    if options.command == "tracks" and not rest:
        raise DriftError("tracks needs --tracks FILE, or a settings file that names one")
    arrangement = Arrangement(rest)
    if options.command in ("displacement", "stripes"):
        plot = plot_stripes if options.command == "stripes" else plot_displacement
        return plot(arrangement, options.distance, options.z, **window_keys(options))
    if options.command == "tracks":
        return plot_tracks(arrangement, **window_keys(options))
    if options.command == "bodies":
        return plot_bodies(arrangement, **window_keys(options))
    if options.command == "sheet":
        return plot_sheet(arrangement, options.distance)
    if options.command == "mixing":
        return plot_mixing(arrangement, read_list(options.distance),
                           start=read_flag("start", options.start), duration=options.duration)
    if options.command == "distribution":
        return draw_distribution(options, arrangement)
    if options.command == "paths":
        return plot_paths(arrangement, starts_of(arrangement, options.y0))
    if arrangement.dimensions == 3:
        return plot_upstream(arrangement)
    arrangement.refuse_tracks("profiles")
    return plot_profiles({"": sample_profile(arrangement.for_picture())})


def make_picture(options: Any, rest: list[str]) -> None:
    if options.command == "animation":
        cylinders = Arrangement(rest)
        animate(cylinders, options.output, starts_of(cylinders, options.y0),
                options.frames, options.dpi, z=options.z, **window_keys(options))
    else:
        check_output(options.output)
        save(draw(options, rest), options.output, options.dpi)


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for i in reversed(range(len(words) - 1)):  # argparse takes -1,2 for a flag
        if words[i] in SIGNED:
            words[i:i + 2] = [f"{words[i]}={words[i + 1]}"]
    warnings.formatwarning = lambda message, *_, **__: f"drift-plot: {message}\n"
    try:
        options, rest = make_parser().parse_known_args(words)
        with showing_progress(f"drawing {options.output}"):
            make_picture(options, rest)
    except (DriftError, OSError, MissingLibrary, RuntimeError) as error:
        print(f"drift-plot: {error}", file=sys.stderr)
        return 2
    return 0
