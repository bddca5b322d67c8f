"""python -m tools.make_man_page: prints docs/drift.1. `make man` runs it.

The keys come from the library's table, and the commands and pictures from the programs' own help.
"""
from __future__ import annotations

import os
import re
import subprocess
from typing import Iterable

from darwindrift.library import Key, keys
from driftplot.arguments import PICTURES

PAGE = r""".\" Made by "make man" from analysis/tools/make_man_page.py and the table of keys.
.TH DRIFT 1 "" "drift"
.SH NAME
drift, drift\-plot \- how far fluid is carried along when bodies pass through it
.SH SYNOPSIS
.B drift
.I command
.RI [ file ]
.RB [ \-\-\fIkey\fP
.IR value \ ...]
.br
.B drift\-plot
.I picture
.RI [ file ]
.RB [ \-\-\fIkey\fP
.IR value \ ...]
.B \-\-output
.I image
.SH DESCRIPTION
Bodies that pass through an ideal fluid leave each particle displaced by its drift.
.B drift
follows the particles, and sums their drifts to the drift area or volume, and to measures of mixing.
In the plane the bodies are circles, ellipses, outlines such as airfoils, or a cylinder with a wake.
In space they are spheres, spheroids, or a squirmer in Stokes flow.
They all move towards +x at speed 1, or else follow the tracks in a tracker's file.
A result is within its tolerance, or its status says that it is not.
.PP
The map of a pair of cylinders is that of Melkoumian and Protas,
"Drift due to two obstacles in different arrangements".
.PP
.I file
holds
.I key = value
lines, and a flag overrides it.
For status and export, and for a picture of a map, it is a sweep's file.
.SH COMMANDS
{commands}
.SH PICTURES
.B drift\-plot
.I picture
.B \-\-help
lists each picture's own flags, such as
.B \-\-view
and
.BR \-\-title .
{pictures}
.SH KEYS
A LIST is a,b,c or linspace(first, last, count) or geomspace(first, last, count).
{axes}.
{keys}
.SH EXIT STATUS
{exits}
.SH ENVIRONMENT
.TP
.B DRIFT
The program that the job script runs, and beside which Python looks for the library.
.TP
.B DRIFT_ISA
avx2 or baseline: the widest instructions for the fast engine.
The ranks of a sweep use the widest that all of them have.
.TP
.B OMP_NUM_THREADS
If it is set, what auto stands for as a number of threads.
.SH FILES
.TP
.I PREFIX/share/drift/jobs
The Slurm script, and example settings and tables.
.SH EXAMPLES
.nf
{examples}
drift\-plot map map.h5 \-\-output map.png
.fi"""


def escaped(text: str) -> str:
    return text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")


def sentence(text: str) -> str:
    return escaped(text[0].upper() + text[1:]) + "."


def entries(pairs: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f".TP\n.B {name}\n{sentence(text)}" for name, text in pairs)


def key_entry(key: Key) -> str:
    commands = "" if "flow" in key.commands else f"\nIt is for {key.commands.replace('|', ', ')}."
    return (f".SS {key.group}\n" * bool(key.group)
            + f".TP\n\\fB{escaped('--' + key.name)}\\fP \\fI{escaped(key.form)}\\fP\n"
            + sentence(key.help + f" (default: {key.default})" * bool(key.default)) + commands)


def paragraph(text: str, heading: str) -> str:
    """What follows a heading, up to the next blank line."""
    return text.split(heading)[1].split("\n\n")[0].strip("\n")


def make_page() -> str:
    said = subprocess.check_output([os.environ["DRIFT"], "--help"], text=True)
    return PAGE.format(
        commands=entries(re.findall(r"(?m)^ +(\S+) +(.*)", paragraph(said, "Commands:"))),
        pictures=entries(PICTURES.items()),
        axes=escaped(re.findall("sweep takes lists.*", said)[0]),
        keys="\n".join(map(key_entry, keys())),
        exits=paragraph(said, "Exit codes: "),
        examples=escaped(re.sub("(?m)^ +", "", paragraph(said, "Examples:"))))


if __name__ == "__main__":
    print(make_page())
