"""What the package raises, and what it warns of."""
import inspect
import warnings
from typing import Any

import numpy as np


class DriftError(ValueError):
    """Bad input. The message names the value and the cause."""


class InexactWarning(UserWarning):
    """A result may miss its tolerance, or has failed."""


class DriftNote(UserWarning):
    """How a file was understood, or that a result is at the edge of its theory."""


def warn(message: str, category: type[Warning]) -> None:
    """At the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, level)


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
