"""What the package raises, and what it warns of.

Write a message with flags, as the C library does. Each class here turns them into keywords when it
is made, except within `speaking_flags()`; and `keeping(...)` guards the user's own texts."""
from __future__ import annotations

import inspect
import warnings
from typing import Any

import numpy as np

from .wording import in_python, keeping, speaking_flags

__all__ = ["DriftError", "DriftNote", "InexactWarning", "in_python", "keeping", "note",
           "speaking_flags", "warn", "warn_of_count", "warn_of_misses"]
# A warning points past the two packages, and past the modules that supply their decorators.
PASSED_OVER = ("darwindrift", "driftplot", "contextlib", "functools")


class _InPython(Exception):
    def __init__(self, *args: Any) -> None:
        super().__init__(*(in_python(each) if isinstance(each, str) else each for each in args))


class DriftError(_InPython, ValueError):
    """Bad input. The message names the value and the cause."""


class InexactWarning(_InPython, UserWarning):
    """A result may miss its tolerance, or has failed."""


class DriftNote(_InPython, UserWarning):
    """How a file was understood, or that a result is at the edge of its theory."""


def warn(message: str | Warning, category: type[Warning]) -> None:
    """At the line that called into this package, or into driftplot. A warning that was caught is
    given again as it is."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in PASSED_OVER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message if isinstance(message, Warning) else category(message), stacklevel=level)


def note(message: str) -> None:
    warn(message, DriftNote)


def warn_of_count(bad: int, total: int, what: str) -> None:
    """`what` is a plural."""
    if bad:
        warn(f"{bad} of {total} {what} are inexact or failed" if total > 1 else
             f"the {what[:-1]} is inexact or has failed", InexactWarning)


def warn_of_misses(missed: Any, what: str) -> None:
    """`missed` is true for each result that is inexact or has failed."""
    warn_of_count(np.count_nonzero(missed), np.size(missed), what)
