"""What bodies on tracks cost."""
from __future__ import annotations

import time
import warnings
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np

from darwindrift import DriftNote, Flow, InexactWarning, Status
from darwindrift.library import Array

from . import tracks_peer
from .cases import Report
from .measure import command
from .swimmers import wandering_school

EXAMPLES = Path(__file__).resolve().parents[2] / "tests/data/tracks"
RADIUS = 12  # of a fish, in pixels
PEER_SAMPLES = 21
Result = TypeVar("Result")


def _timed(work: Callable[[], Result]) -> tuple[float, Result]:
    before = time.process_time()
    result = work()
    return time.process_time() - before, result


def _grid(places: Array) -> tuple[Array, Array]:
    """100 by 100 points over the tank."""
    low, high = np.nanmin(places, axis=(0, 1)), np.nanmax(places, axis=(0, 1))
    x, y = np.meshgrid(*np.linspace(low, high, 100).T)
    return x, y


def _grid_row(report: Report, what: str, places: Array, **keys: Any) -> None:
    seconds, found = _timed(lambda: Flow.tracks(places, **keys).shifts(*_grid(places)))
    report.line(f"{what}: 100 by 100 displacements", seconds,
                f", {100 * np.mean(found['status'] <= Status.OVERLAP):.2f}% done or overlap")


def _mixing_row(report: Report, what: str, places: Any, **keys: Any) -> None:
    seconds, found = _timed(lambda: Flow.tracks(places, **keys).mixing())
    report.line(f"{what}: mixing", seconds,
                f", {found.mixing:.6g} +- {found.mixing_error:.2g}, {found.status}")


def _peer_row(report: Report, what: str, places: Array, radius: float, interaction: str) -> None:
    """On the record's first samples. SciPy's tolerance is the loosest of a few that brings 99% of
    the particles within drift's default one, and that run alone is timed."""
    places = places[:PEER_SAMPLES, np.isfinite(places[[0, PEER_SAMPLES - 1]]).all(axis=(0, 2))]
    x, y = _grid(places)
    keys: dict[str, Any] = dict(radius=radius, interaction=interaction)
    exact = np.dot([1, 1j], np.reshape(Flow.tracks(places, **keys, tolerance=1e-8)
                                       .displacement(x, y), (2, -1)))
    starts, exact = (x + 1j * y).ravel()[np.isfinite(exact)], exact[np.isfinite(exact)]
    own = _timed(lambda: Flow.tracks(places, **keys).displacement(x, y))[0]
    peer = tracks_peer.full_shifts if interaction == "full" else tracks_peer.added_shifts
    for digits in range(5, 11):
        seconds, found = _timed(lambda: peer(places, radius, starts, 10.0 ** -digits))
        error = np.percentile(np.abs(found - exact) / np.maximum(np.abs(exact), radius), 99)
        if error < 1e-4:
            break
    report.line(f"{what}, its first {PEER_SAMPLES} samples, by NumPy and SciPy", seconds,
                f", 99% within {error:.1e}; {seconds / own:.0f} times drift's {1e3 * own:.0f} ms")


def fish_places(record: Path | None) -> Array:
    """`record` is a .npy of real fish in pixels. Without one, a simulated school of the same size
    stands in."""
    return np.load(record) if record else RADIUS * wandering_school(100, 300, 220)


def tracks(yardstick: str | None, record: Path | None) -> None:
    report, fish = Report(yardstick), fish_places(record)
    circles, name = wandering_school(100, 100, 100, sight=5), record.name if record else "100 fish"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DriftNote)
        warnings.simplefilter("ignore", InexactWarning)
        for example, model in ("turn", "full"), ("passing", "full"), ("crossing", "none"):
            for tolerance in (1e-2, 1e-3):
                _mixing_row(report, f"{example}, {model}, to {tolerance:g}",
                            EXAMPLES / f"{example}.csv", interaction=model, tolerance=tolerance)
        _grid_row(report, f"{name}, none", fish, radius=RADIUS, interaction="none")
        _mixing_row(report, f"{name}, none", fish, radius=RADIUS, interaction="none")
        _grid_row(report, "100 circles in 100 samples, full", circles)
        _peer_row(report, f"{name}, none", fish, RADIUS, "none")
        _peer_row(report, "100 circles, full", circles, 1, "full")


def long_records(folder: Path) -> None:
    """Whole commands, on 1,000 bodies that cover 0.5% of their tank."""
    places, path = wandering_school(1000, 10_000, 800), folder / "tracks.npy"
    grid = dict(x="linspace(0, 800, 100)", y="linspace(0, 800, 100)")
    for samples in (100, 1000, 10_000):
        np.save(path, places[:samples])
        for name in "tracks", "displacement", "mixing":
            run = command(name, tracks=path, radius=1, interaction="none",
                          **(grid if name == "displacement" else {}))
            print(f"1,000 bodies in {samples} frames, {name}: {run.seconds:.3g} s, "
                  f"{run.megabytes:.0f} MB" + ", NOT done" * (not run.done), flush=True)
    path.unlink()
