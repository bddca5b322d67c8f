"""Telling the user that a slow picture is under way."""
from __future__ import annotations

import contextlib
import sys
import threading
import time
from typing import Iterator

QUIET_SECONDS = 1.5  # Python's own start has taken the rest of two
PAUSE_SECONDS = 5


@contextlib.contextmanager
def showing_progress(activity: str) -> Iterator[None]:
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
