"""What the package raises, and what it warns of."""
import inspect
import warnings


class DriftError(ValueError):
    """Bad input. The message names the value and the cause."""


class InexactWarning(UserWarning):
    """A result may miss its tolerance, or has failed."""


class DriftNote(UserWarning):
    """How a file was understood, or that a result is at the edge of its theory."""


def note(message: str) -> None:
    """A DriftNote, at the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DriftNote, level)
