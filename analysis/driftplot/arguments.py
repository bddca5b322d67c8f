"""The command line of drift-plot."""
from __future__ import annotations

import argparse
from typing import Any, NoReturn, Sequence

import numpy as np

from .quantities import QUANTITIES
from .sweep import DriftError

EXAMPLES = """\
All but map take an arrangement as drift does: a settings file, or its flags.

examples:
  drift-plot map map.h5 --output map.png
  drift-plot map map.h5 --view 0,3,0,3 --title 'Near contact' --output near.pdf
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
PICTURES = dict(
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
    distribution="a tracer's shift in a dilute suspension, beside a Gaussian")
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
    if name == "animation":
        group.add_argument("--z", type=float, help="in space, the plane that is dyed (the median)")


def make_parser() -> Parser:
    parser = Parser(prog="drift-plot", description="Draws the results of drift.",
                    epilog=EXAMPLES, allow_abbrev=False,
                    formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in PICTURES.items():
        command = commands.add_parser(name, help=summary, description=summary,
                                      allow_abbrev=False)
        command.add_argument("--output", required=True, metavar="FILE",
                             help=".gif, or a still" if name == "animation"
                             else ".png, .pdf or .svg")
        command.add_argument("--dpi", type=count,
                             default=90 if name == "animation" else 150)
        command.add_argument("--title", metavar="TEXT", help="in place of the picture's own")
        command.add_argument("--view", metavar="X0,X1,Y0,Y1", help=argparse.SUPPRESS
                             if name == "sheet" else "the ranges of the two axes")
        if name == "map":
            command.add_argument("file", metavar="FILE.h5")
            command.add_argument("--quantity", metavar="NAME", help=", ".join(QUANTITIES)
                                 + ", in space volume_ratio, or another map in the file")
            command.add_argument("--contact", metavar="FILE.h5", help="a sweep over angle at a "
                                 "separation of 2, to fill a pair's map up to the circle; or no, "
                                 "to draw the cells alone")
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


def parse(arguments: Sequence[str]) -> tuple[Any, list[str]]:
    """The picture's own options, and the words that are left to describe what it draws."""
    words = list(arguments)
    for i in reversed(range(len(words) - 1)):  # argparse takes -1,2 for a flag
        if words[i] in SIGNED:
            words[i:i + 2] = [f"{words[i]}={words[i + 1]}"]
    return make_parser().parse_known_args(words)
