"""Saying that a slow picture is under way: by a bar in a terminal, or by lines in a log."""
from __future__ import annotations

import contextlib
import sys
import threading
import time
from typing import Any, ContextManager, Iterator

from darwindrift.progress import progress_bar

QUIET_SECONDS = 1.5  # Python's own start has taken the rest of two
PAUSE_SECONDS = 5


def showing_progress(activity: str) -> ContextManager[Any]:
    return progress_bar(activity) if sys.stderr.isatty() else _logging_progress(activity)


def format_warning(message: Any, *_: Any, **__: Any) -> str:
    """In a terminal it first clears any bar from its line."""
    return "\033[K" * sys.stderr.isatty() + f"drift-plot: {message}\n"


@contextlib.contextmanager
def _logging_progress(activity: str) -> Iterator[None]:
    start, finished = time.monotonic(), threading.Event()

    def keep_showing() -> None:
        pause = QUIET_SECONDS
        while not finished.wait(pause):
            elapsed = time.monotonic() - start
            print(f"drift-plot: {activity}, {elapsed:.0f} s so far", file=sys.stderr)
            pause = max(PAUSE_SECONDS, elapsed / 10)

    thread = threading.Thread(target=keep_showing)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
