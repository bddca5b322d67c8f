"""The trials of bodies on tracks. Each result is compared with a far tighter one."""
from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import Generator

from darwindrift import DriftError, Flow
from darwindrift.library import Array

from .bodies import log_uniform
from .cases import Case, Trial, Values, values_of


@dataclass(frozen=True)
class Record:
    interaction: str
    shape: tuple[int, ...]
    places: Array = field(repr=False)
    times: Array = field(repr=False)
    radii: Array = field(repr=False)

    def flow(self, **method: Any) -> Flow:
        return Flow.tracks(self.places, self.times, self.radii, self.interaction, **method)


def _walks(chance: Generator, count: int, dimensions: int) -> Array:
    """Smooth or jittery, with steps from a twentieth of a radius to three."""
    samples, pace = int(log_uniform(chance, 2, 60)), log_uniform(chance, 0.05, 3)
    turning = log_uniform(chance, 0.02, 1)
    steps = np.cumsum(turning * chance.normal(size=(samples, count, dimensions)), axis=0)
    steps += 2 * chance.normal(size=(count, dimensions))
    steps *= pace / np.linalg.norm(steps, axis=2, keepdims=True)
    walks = np.cumsum(steps, axis=0)
    return walks - walks[samples // 2] + 3 * chance.normal(size=(count, dimensions))


def _kept_apart(chance: Generator, record: Record) -> Record:
    """If any touch, all shrink until the narrowest gap is from 0.02 to 2 of a radius."""
    try:
        record.flow().displacement(*np.full(2, 1e12), z=0 if record.shape[2] == 3 else None)
        return record
    except DriftError as refusal:
        found = re.search(r"are (\S+) times these", str(refusal))
        assert found, refusal
        radii = record.radii * float(found[1]) / (1 + log_uniform(chance, 0.01, 1))
        return Record("full", record.shape, record.places, record.times, radii)


def any_record(chance: Generator) -> Record:
    """In any unit, anywhere, and on any clock. With no interaction some enter late or leave."""
    dimensions, count = 2 + (chance.random() < 0.3), int(chance.integers(1, 7))
    places = _walks(chance, count, dimensions)
    is_full = chance.random() < 0.5
    for body in range(1, count) if not is_full and len(places) > 5 else ():
        places[:chance.integers(3), body] = places[len(places) - chance.integers(3):, body] = np.nan
    times = np.cumsum(chance.uniform(0.5, 1.5, len(places)) ** (chance.random() < 0.5))
    unit = log_uniform(chance, 1e-4, 1e4)
    record = Record("full" if is_full else "none", places.shape,
                    unit * (places + log_uniform(chance, 1, 1e4) * chance.normal(size=dimensions)),
                    log_uniform(chance, 1e-3, 1e3) * (times + log_uniform(chance, 1, 1e5)),
                    unit * chance.uniform(0.5, 1.5, count))
    return _kept_apart(chance, record) if is_full else record


def _window(chance: Generator, record: Record) -> dict[str, float]:
    """Half are the whole record, and half run backwards."""
    ends = record.times[[0, -1]]
    if chance.random() >= 0.5:
        ends = chance.uniform(ends[0], ends[1], 2)
    start, end = chance.permutation(ends)
    return dict(start=float(start), duration=float(end - start))


def shifts(chance: Generator, record: Record, engine: str, finest: float) -> Case:
    """Of twelve particles that start near the tracks."""
    def measure(**method: Any) -> Values:
        found = record.flow(**method).shifts(**points, **window)
        kept = np.isfinite(found["x"])
        return values_of(np.r_[0, np.ravel([found[name][kept] for name in points])],
                         np.r_[0, np.tile(found["error"][kept], len(points))], found["status"] <= 2)

    near = chance.choice(record.places[np.isfinite(record.places[..., 0])], 12)
    near += record.radii.max() * log_uniform(chance, 0.1, 10, 12)[:, None] * chance.normal(
        size=near.shape)
    points, window = dict(zip("xyz", near.T)), _window(chance, record)
    tolerance = float(log_uniform(chance, finest, 1e-2))
    return Case(f"{tolerance = }, {window}", lambda: measure(engine=engine, tolerance=tolerance),
                measure(tolerance=max(tolerance / 1e4, 1e-11)))


def mixing(chance: Generator, record: Record, engine: str, finest: float) -> Case:
    def measure(**method: Any) -> Values:
        found = record.flow(**method).mixing(start=window["start"], duration=window["duration"])
        return values_of(found.mixing, found.mixing_error, found.status == "done")

    window, tolerance = _window(chance, record), float(log_uniform(chance, finest, 0.1))
    return Case(f"{tolerance = }, {window}", lambda: measure(engine=engine, tolerance=tolerance),
                measure(tolerance=min(tolerance, 0.03) / 5))


_PATHS = ("TRACK_CHANGE", "TRACK_LEAST")

TRACK_TRIALS = {
    "tracks: shifts": Trial(shifts, any_record, "fast", 1e-8, 200, _PATHS),
    "tracks: shifts by CVODE": Trial(shifts, any_record, "cvode", 1e-7, 40, _PATHS),
    "tracks: mixing": Trial(mixing, any_record, "fast", 1e-2, 20, ("TRACK_SCATTER",)),
}
