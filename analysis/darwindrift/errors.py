"""What the package raises, and what it warns of."""


class DriftError(ValueError):
    """Bad input. The message names the value and the cause."""


class InexactWarning(UserWarning):
    """A result may miss its tolerance, or has failed."""


class DriftNote(UserWarning):
    """How a file was understood, or that a result is at the edge of its theory."""
