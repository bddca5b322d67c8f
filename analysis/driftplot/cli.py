"""drift-plot. NumPy and Matplotlib take a second to load, so they are imported only once Ctrl-C is
being watched for."""
from __future__ import annotations

import contextlib
import signal
import sys
import threading
import warnings
from typing import Any, Iterator, Sequence

BAD_INPUT, INTERRUPTED = 2, 130


def find_cell(sweep: Any, text: str) -> tuple[int, int]:
    """The row and column that --cell chooses. Scripts written for the releases import it here."""
    from . import cells
    return cells.find_cell(sweep, text)


class Interrupts:
    """Notes each Ctrl-C, and raises it only where that is allowed. An import may turn a
    KeyboardInterrupt into another error or swallow it, and writing the output must not be cut."""

    def __init__(self) -> None:
        self.seen = self._is_allowed = False

    def _handle(self, *_: Any) -> None:
        self.seen = True
        if self._is_allowed:
            raise KeyboardInterrupt

    @contextlib.contextmanager
    def watched(self) -> Iterator[None]:
        if (threading.current_thread() is not threading.main_thread()
                or signal.getsignal(signal.SIGINT) is not signal.default_int_handler):
            yield  # the caller has its own way with Ctrl-C
            return
        signal.signal(signal.SIGINT, self._handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    @contextlib.contextmanager
    def allowed(self) -> Iterator[None]:
        self._is_allowed = True
        try:
            if self.seen:
                raise KeyboardInterrupt
            yield
        finally:
            self._is_allowed = False
        if self.seen:  # something has swallowed it
            raise KeyboardInterrupt


def _run(arguments: Sequence[str], interrupts: Interrupts) -> int:
    import tempfile
    from pathlib import Path

    from darwindrift.errors import DriftError, speaking_flags
    from darwindrift.library import MissingLibrary

    from .arguments import parse
    from .dispatch import make_picture
    from .waiting import format_warning, showing_progress

    warnings.formatwarning = format_warning
    try:
        with speaking_flags(), tempfile.TemporaryDirectory(prefix="driftplot-") as folder:
            with interrupts.allowed():
                options, rest = parse(arguments)
                with showing_progress(f"drawing {options.output}"):
                    draft = make_picture(options, rest, Path(folder))
            Path(options.output).write_bytes(draft.read_bytes())
    except (DriftError, OSError, MissingLibrary, RuntimeError) as error:
        if interrupts.seen:
            raise
        print(f"drift-plot: {error}", file=sys.stderr)
        return BAD_INPUT
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit code. After Ctrl-C the output is as it was before."""
    interrupts = Interrupts()
    with interrupts.watched():
        try:
            return _run(sys.argv[1:] if arguments is None else arguments, interrupts)
        except BaseException as error:
            if not interrupts.seen and not isinstance(error, KeyboardInterrupt):
                raise
            print("drift-plot: interrupted", file=sys.stderr)
            return INTERRUPTED
