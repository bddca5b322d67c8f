"""python trial.py: computes and draws with the installed package. It needs nothing else.

It prints the C library's version, and then the files that were loaded for drift's sake.
"""
import os
import re
import sys
from pathlib import Path

import numpy as np


def libraries():
    return {word for word in Path("/proc/self/maps").read_text().split()
            if re.search("/lib(drift|mpfr|gmp|sundials|lapack|blas|openblas|mpi|hdf5)", word)}


def threads():
    return len(os.listdir("/proc/self/task"))


def compute():
    from darwindrift import Flow

    # Darwin's theorem gives the first from the pair's added mass, and the second is half a ball.
    flow = Flow.pair(3, 0)
    assert abs(flow.area().area - 5.058401588) < 1e-9
    assert abs(Flow(dimensions=3).volume().volume / (2 * np.pi / 3) - 1) < 1e-6
    assert abs(Flow.pair(3, 1).mixing(10).mixing - 9.337) < 1e-3
    assert sys.float_info.min / 4 * 4 == sys.float_info.min  # subnormals are not flushed
    assert np.isfinite(flow.displacement(np.linspace(2, 5, 9), [[1], [2]], 3)).all()
    table, pair = Flow.cylinders([(0, 0), (0, 3)]), Flow.pair(0, 3)
    assert abs(table.mixing(1).mixing / pair.mixing(1).mixing - 1) < 2e-6
    # A table's field under the default engine is solved with LAPACK.
    assert abs(Flow.cylinders([(0, 0), (0, 3)], engine="cvode").area().area - 7.909157129) < 1e-8


def draw():
    import darwindrift
    import driftplot.cli

    sweep = str(Path(__file__).parents[1] / "data/format-1.h5")
    assert darwindrift.open_sweep(sweep).area.ndim == 2
    assert driftplot.cli.main(["map", sweep, "--output", "map.png"]) == 0
    assert driftplot.cli.main(["mixing", "--dx=3", "--dy=1", "--output", "mixing.png"]) == 0
    assert min(os.path.getsize("map.png"), os.path.getsize("mixing.png")) > 5000


def main():
    import h5py  # noqa: F401 (its libraries are not drift's)

    before, threads_before = libraries(), threads()
    import darwindrift

    assert darwindrift.__file__.startswith(sys.prefix), darwindrift.__file__
    darwindrift.Flow.pair(3, 0)
    loaded, started = libraries() - before, threads() - threads_before
    compute()
    draw()
    print(os.confstr("CS_GNU_LIBC_VERSION"), *sorted(loaded), sep="\n")
    print(f"Loading them started {started} threads.")


if __name__ == "__main__":
    main()
