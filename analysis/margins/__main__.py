"""python -m margins [--effort N] [NAME ...]

Runs the trials against a library that was built with -DADJUSTABLE_MARGINS, as `make margins` does.
It first gives each trial's worst error over its estimate. It then lowers each margin by itself, in
steps of the root of 2, until some error exceeds its estimate, and gives the last value that held.
A NAME is a margin without MARGIN_, or the start of a trial's name, which fits no margin.
"""
from __future__ import annotations

import argparse
import ctypes
import functools
import sys

from darwindrift.library import library

from .cases import Case
from .trials import TRIALS

STEP = 2 ** -0.5
MOST_STEPS = 8


@functools.lru_cache(None)
def _cases(trial: str, effort: float) -> list[tuple[str, Case]]:
    """Their references are computed once, with the margins as they are in the header."""
    return list(TRIALS[trial].cases(max(1, round(effort * TRIALS[trial].count))))


def _report(trial: str, effort: float) -> bool:
    verdicts = [(*case.judge(), label) for label, case in _cases(trial, effort)]
    worst, _, label = max(verdicts)
    print(f"{trial}: {len(verdicts)} cases, {sum(done for _, done, _ in verdicts)} done; the worst "
          f"error is {worst:.2f} of its estimate" + (f", for {label}" if worst > 1 else ""),
          flush=True)
    return worst <= 1


def _fit(name: str, effort: float) -> None:
    cases = [case for trial in TRIALS if name in TRIALS[trial].margins
             for _, case in _cases(trial, effort)]
    margin = ctypes.c_double.in_dll(library(), f"MARGIN_{name}")
    own, steps = margin.value, 0
    while steps < MOST_STEPS:
        margin.value = own * STEP ** (steps + 1)
        if any(case.judge()[0] > 1 for case in cases):
            break
        steps += 1
    margin.value = own
    print(f"MARGIN_{name} is {own:g}, and holds down to {own * STEP ** steps:.2g}"
          + (" at least" if steps == MOST_STEPS else ""), flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="margins", usage=__doc__)
    parser.add_argument("--effort", type=float, default=1, help="a factor on the number of cases")
    parser.add_argument("names", nargs="*")
    options = parser.parse_args()
    known = sorted({name for trial in TRIALS.values() for name in trial.margins})
    for name in options.names:
        if name not in known and not any(trial.startswith(name) for trial in TRIALS):
            parser.error(f"{name!r} is no trial, and none of {', '.join(known)}")
    margins = [name for name in known if name in options.names or not options.names]
    trials = [name for name, trial in TRIALS.items()
              if name.startswith(tuple(options.names)) or set(trial.margins) & set(margins)]
    if not all([_report(trial, options.effort) for trial in trials]):
        return 1
    for name in margins:
        _fit(name, options.effort)
    return 0


if __name__ == "__main__":
    sys.exit(main())
