"""The progress bar of a long call, in a terminal or in a notebook."""
from __future__ import annotations

import contextlib
import html
import shutil
import sys
import threading
import time
from typing import Any, Callable, Iterator, NamedTuple

QUIET_SECONDS = 1.0  # a call that ends sooner shows nothing
REDRAW_SECONDS = 0.2
BAR_WIDTH = 20


class Count(NamedTuple):
    """So many things of a kind, such as "cells", are done. The total is 0 if it is not known."""
    unit: str
    done: int
    total: int


class _Terminal:
    def draw(self, share: float | None, text: str) -> None:
        """The cursor is left at the line's start, so that any message takes the bar's place."""
        filled = "#" * int(BAR_WIDTH * (share or 0))
        line = f"[{filled:{BAR_WIDTH}}] {text}"[:shutil.get_terminal_size().columns - 1]
        print(line, end="\033[K\r", file=sys.stderr, flush=True)

    def finish(self, text: str) -> None:
        print(end="\033[K", file=sys.stderr, flush=True)


class _Notebook:
    """All the calls of one cell share a bar. It needs no widgets."""
    _cell: Any = None
    _output: Any = None

    def __init__(self, shell: Any) -> None:
        self.cell = shell.execution_count

    def draw(self, share: float | None, text: str) -> None:
        value = "" if share is None else f' value="{share:.3f}"'
        forms = {"text/html": f"<progress{value}></progress> {html.escape(text)}",
                 "text/plain": f"[{'#' * int(BAR_WIDTH * (share or 0)):{BAR_WIDTH}}] {text}"}
        if _Notebook._output and _Notebook._cell == self.cell:
            _Notebook._output.update(forms, raw=True)
        else:
            display = sys.modules["IPython"].display.display
            _Notebook._cell = self.cell
            _Notebook._output = display(forms, raw=True, display_id=True)

    def finish(self, text: str) -> None:
        self.draw(1, text)


def kernel() -> Any:
    """IPython's shell, if this process is the kernel of a notebook; otherwise None."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return shell if getattr(shell, "kernel", None) is not None else None


def _find_screen() -> _Terminal | _Notebook | None:
    """A log gets no bar, nor does a process of a pool, whose bars would write over each other."""
    processes = sys.modules.get("multiprocessing")
    if not _wanted or (processes and processes.parent_process()):
        return None
    if shell := kernel():
        return _Notebook(shell)
    return _Terminal() if sys.stderr and sys.stderr.isatty() else None


def _clock_time(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


class Bar:
    """`activity` names the work, where its count alone would not."""

    def __init__(self, activity: str) -> None:
        self.heading, self.start = activity and f"{activity}: ", time.monotonic()
        self.next_draw = self.start + QUIET_SECONDS
        self.screen: _Terminal | _Notebook | None = None
        self.first: tuple[float, Count] | None = None  # since when the present total has stood

    def _time_left(self, now: float, count: Count) -> str:
        """A refinement adds to the total as it goes, so the rate is that since it last did."""
        if not self.first or self.first[1].total != count.total or self.first[1].done > count.done:
            self.first = now, count
        since, (_, done, _) = self.first
        if not done < count.done < count.total:
            return ""
        seconds_each = (now - since) / (count.done - done)
        return f", {_clock_time(seconds_each * (count.total - count.done))} left"

    @contextlib.contextmanager
    def _harmless(self) -> Iterator[None]:
        """A terminal that has closed, or an odd stand-in for one, ends the bar and not the work."""
        try:
            yield
        except TimeoutError:  # a signal handler's, which is meant for the work
            raise
        except (AttributeError, OSError, ValueError):
            self.screen, self.next_draw = None, float("inf")

    def update(self, read_count: Callable[[], Count]) -> None:
        now = time.monotonic()
        if now >= self.next_draw:
            with self._harmless():
                self._draw(now, read_count)

    def _draw(self, now: float, read_count: Callable[[], Count]) -> None:
        self.screen = self.screen or _find_screen()
        self.next_draw = now + REDRAW_SECONDS if self.screen else float("inf")
        if not self.screen:
            return
        count = read_count()
        state = (f"{count.done}/{count.total} {count.unit}" if count.total else
                 "solving for the field")
        self.screen.draw(min(count.done / count.total, 1) if count.total else None,
                         f"{self.heading}{state}, "
                         f"{_clock_time(now - self.start)} so far{self._time_left(now, count)}")

    def finish(self, outcome: str) -> None:
        if self.screen:
            with self._harmless():
                self.screen.finish(f"{self.heading}{outcome} after "
                                   + _clock_time(time.monotonic() - self.start))


_wanted = True
_bar: Bar | None = None  # of the main thread's outermost call


def show_progress(wanted: bool = True) -> None:
    """Whether a call that takes more than a second shows a progress bar, as it does at first.

    The bar appears in a notebook, or on standard error if that is a terminal. Only the main thread
    of the main process has one."""
    global _wanted
    _wanted = bool(wanted)


@contextlib.contextmanager
def progress_bar(activity: str = "") -> Iterator[Bar | None]:
    """All calls of the library within this context, or a function with this decorator, share one
    bar. So work that is made of many short calls has one too. It is None off the main thread."""
    global _bar
    if threading.current_thread() is not threading.main_thread():
        yield None
    elif _bar:
        yield _bar
    else:
        bar = _bar = Bar(activity)
        outcome = "stopped"
        try:
            yield bar
            outcome = "finished"
        finally:
            _bar = None
            bar.finish(outcome)
