"""python -m bench FOLDER [--yardstick PROGRAM] [--tracks FILE.npy] [PART ...]"""
from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Callable

from . import cases, scaling, schools, space, space_peers, tracks
from .binding import binding
from .compare import compare
from .kernels import kernels
from .pictures import pictures


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--yardstick", help="a program whose second word of output is "
                        "its processor seconds for a cell")
    parser.add_argument("--tracks", type=Path, help="real fish, in pixels, for the part tracks")
    parser.add_argument("parts", nargs="*",
                        help="if none is named, all but million, largest, thousand and record")
    options = parser.parse_intermixed_args()
    parts: dict[str, Callable[[Path], None]] = dict(
        compare=lambda folder: compare(folder, options.yardstick), ranks=scaling.ranks,
        cells=scaling.cells, first=scaling.first_cell,
        contact=lambda folder: cases.contact(folder, options.yardstick),
        gaps=lambda folder: schools.gaps(folder, options.yardstick),
        schools=lambda folder: schools.schools(folder, options.yardstick),
        passages=lambda folder: cases.passages(folder, options.yardstick),
        shapes=lambda folder: cases.shapes(folder, options.yardstick),
        pictures=lambda folder: pictures(folder, options.yardstick),
        python=lambda folder: binding(folder, options.yardstick),
        space=lambda folder: space.space(folder, options.yardstick),
        space_peers=lambda folder: space_peers.peers(folder, options.yardstick),
        tracks=lambda _: tracks.tracks(options.yardstick, options.tracks),
        kernels=kernels,
        million=scaling.million, largest=schools.ten_thousand,
        thousand=lambda folder: space.thousand(folder, options.yardstick),
        record=tracks.long_records)
    if set(options.parts) - set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    options.folder.mkdir(parents=True, exist_ok=True)
    for name in options.parts or list(parts)[:-4]:
        print(f"== {name}")
        parts[name](options.folder)
        sys.stdout.flush()


if __name__ == "__main__":
    main()
