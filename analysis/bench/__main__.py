"""python -m bench FOLDER [--yardstick PROGRAM] [--tracks FILE.npy] [PART ...]"""
from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path
from typing import Callable

from . import cases, scaling, schools, space, space_peers, tracks
from .binding import binding
from .compare import compare
from .kernels import kernels
from .limits import limits
from .pictures import pictures
from .threads import threads


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--yardstick", help="a program whose second word of output is "
                        "its processor seconds for a cell")
    parser.add_argument("--tracks", type=Path, help="real fish, in pixels, for the part tracks")
    parser.add_argument("parts", nargs="*",
                        help="if none is named, all but million, limits and record")
    options = parser.parse_intermixed_args()
    parts: dict[str, Callable[[Path], None]] = dict(
        compare=lambda folder: compare(folder, options.yardstick), ranks=scaling.ranks,
        cells=scaling.cells, first=scaling.first_cell,
        contact=lambda folder: cases.contact(folder, options.yardstick),
        gaps=lambda folder: schools.gaps(folder, options.yardstick),
        schools=lambda folder: schools.schools(folder, options.yardstick),
        shape_schools=lambda folder: schools.shape_schools(folder, options.yardstick),
        passages=lambda folder: cases.passages(folder, options.yardstick),
        shapes=lambda folder: cases.shapes(folder, options.yardstick),
        pictures=lambda folder: pictures(folder, options.yardstick),
        python=lambda folder: binding(folder, options.yardstick),
        space=lambda folder: space.space(folder, options.yardstick),
        space_peers=lambda folder: space_peers.peers(folder, options.yardstick),
        tracks=lambda _: tracks.tracks(options.yardstick, options.tracks),
        kernels=kernels,
        thousand=lambda folder: space.thousand(folder, options.yardstick),
        threads=lambda folder: threads(folder, options.tracks),
        million=scaling.million, limits=limits, record=tracks.long_records)
    if set(options.parts) - set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    os.environ["OMP_NUM_THREADS"] = "1"  # for every row that does not ask for threads
    options.folder.mkdir(parents=True, exist_ok=True)
    for name in options.parts or list(parts)[:-3]:
        print(f"== {name}")
        parts[name](options.folder)
        sys.stdout.flush()


if __name__ == "__main__":
    main()
