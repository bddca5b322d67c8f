"""How time and memory grow with ranks and cells."""
from __future__ import annotations

import signal
import subprocess
import time
from pathlib import Path

from darwindrift.sweep import opened
from driftplot.program import find_program

from .measure import helper, launcher, rectangle, sweep

SIDES = {"cvode": 16, "fast": 350}  # about a minute on one core


def estimate_efficiency(ranks: int, cell: float, ceiling: float) -> float:
    """For 1001 by 1001 cells, no profiles. The master is a queue with one server. Each item also
    costs 1 ms of waiting and 1% for its write, and a job loses 1 s at its ends."""
    item = max(cell, 0.25 * max(1, ranks / 1000))
    load = min(ranks / item / ceiling, 0.999)
    wait = 1e-3 + 1 / (ceiling * (1 - load))
    busy = 1001 ** 2 * cell / (ranks - 1)
    return (ranks - 1) / ranks * busy / (busy * (1.01 + wait / item) + 1)


def ranks(folder: Path) -> None:
    ceiling = helper("master", *launcher(2))[0]
    print(f"the master hands out {ceiling:.3g} items a second")
    for engine, side in SIDES.items():
        one, two = (sweep(folder, count, engine=engine, **rectangle(side, side))
                    for count in (1, 2))
        print(f"{engine}: two ranks are {one.wall / two.wall:.3g} times as fast as one "
              f"({one.wall:.1f} s, {two.wall:.1f} s), with {two.megabytes:.0f} MB a rank; "
              f"they are busy {100 * sum(two.rank_seconds) / 2 / two.wall:.0f}% of the time")
        print("  estimated efficiency: " + ", ".join(
            f"{100 * estimate_efficiency(count, one.per_cell, ceiling):.0f}% on {count}"
            for count in (100, 1000, 10000)))


def cells(folder: Path) -> None:
    for rows in (100, 1000):
        run = sweep(folder, engine="fast", **rectangle(100, rows))
        print(f"{run.cells} cells: {1e3 * run.per_cell:.3g} ms a cell, "
              f"{run.megabytes:.0f} MB")


def million(folder: Path) -> None:
    run = sweep(folder, 2, engine="fast", profiles="no", **rectangle(1001, 1001))
    print(f"{run.done} of {run.cells} cells done in {run.wall:.0f} s on two ranks, "
          f"worst error {run.error:.1e}, {run.megabytes:.0f} MB a rank")


def first_cell(folder: Path) -> None:
    """The wall time until a cell is in a new file."""
    output, seconds = folder / "first.h5", {}
    for side in (11, 1001):
        output.unlink(missing_ok=True)
        flags = [f"--{key}={value}" for key, value in rectangle(side, side).items()]
        start = time.perf_counter()
        with subprocess.Popen([*launcher(2), find_program(), "sweep", "--engine=fast",
                               f"--output={output}", *flags], stderr=subprocess.DEVNULL) as job:
            while not (output.exists() and _has_a_cell(output)) and job.poll() is None:
                time.sleep(0.005)
            seconds[side] = time.perf_counter() - start
            job.send_signal(signal.SIGUSR1)
    output.unlink()
    print(f"the first cell is in the file after {seconds[11]:.2f} s for 11 by 11, and "
          f"{seconds[1001] / seconds[11]:.2f} times as late for 1001 by 1001 with profiles")


def _has_a_cell(path: Path) -> bool:
    with opened(path) as file:
        return bool(file["status"][0, :4].any())
