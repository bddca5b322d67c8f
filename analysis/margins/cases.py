"""A trial is many random cases, each of which holds a result's estimate against its error."""
from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, Callable, Iterator

import numpy as np
from numpy.random import Generator

from darwindrift.library import Array


@dataclass(frozen=True)
class Values:
    values: Array
    errors: Array
    done: Array


def values_of(values: Any, errors: Any, done: Any, unit: Any = 1) -> Values:
    return Values(*np.atleast_1d(values / unit, errors / unit, done))


@dataclass(frozen=True)
class Case:
    """`measure` may be called again, with other margins."""
    label: str
    measure: Callable[[], Values]
    reference: Values

    def judge(self) -> tuple[float, bool]:
        """The worst error over its estimate, and whether all the results are done."""
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            found = self.measure()
            excess = np.abs(found.values - self.reference.values) - self.reference.errors
            ratios = np.where(excess > 0, excess / found.errors, 0)
        return float(ratios.max()), bool(found.done.all())


@dataclass(frozen=True)
class Trial:
    case: Callable[[Generator, Any, str, float], Case]
    bodies: Callable[[Generator], Any]
    engine: str
    finest: float  # tolerance
    count: int  # of cases, which take some ten seconds
    margins: tuple[str, ...]  # that it bears on

    def cases(self, count: int, first_seed: int = 0) -> Iterator[tuple[str, Case]]:
        for seed in range(first_seed, first_seed + count):
            chance = np.random.default_rng(seed)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                bodies = self.bodies(chance)
                case = self.case(chance, bodies, self.engine, self.finest)
            yield f"seed {seed}: {bodies}, {case.label}", case
