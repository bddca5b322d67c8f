"""What Python does while the library computes: it looks for Ctrl-C, and shows the progress."""
from __future__ import annotations

import contextlib
import ctypes
from typing import Any, Callable, Generator, Iterator

from .library import Watcher
from .progress import Count, progress_bar


def _watch(look: Callable[[], None], caught: list[BaseException]) -> Generator[int, None, None]:
    """Python runs its signal handlers whenever this is resumed. A plain function would not do:
    a handler could raise before its `try`, and ctypes would drop the exception."""
    try:
        yield 0
        while True:
            look()
            yield 0
            look()
            yield 0
    except GeneratorExit:
        raise
    except BaseException as raised:
        caught.append(raised)
    while True:
        yield 1


@contextlib.contextmanager
def watching(count: Any, handle: int, caught: list[BaseException]) -> Iterator[Any]:
    """Gives a watcher for the library. `count` is the library's function that tells how far the
    handle's work has got. An exception, such as that of Ctrl-C, stops the work and is added to
    `caught`, for the caller to raise. Only the main thread gets signals, so others get none."""
    def read_count() -> Count:
        done, total = ctypes.c_size_t(), ctypes.c_size_t()
        unit = count(handle, done, total)
        return Count(unit.decode(), done.value, total.value)

    with progress_bar() as bar:
        if bar is None:
            yield Watcher(0)
            return
        update = bar.update
        steps = _watch(lambda: update(read_count), caught)
        next(steps)
        yield Watcher(steps.__next__)
