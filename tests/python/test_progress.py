"""The progress bar in a terminal. That of a notebook is tried in a real kernel, with the wheel."""
import io
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from darwindrift import Flow, progress, run_sweep, show_progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def shown(monkeypatch):
    """Gives what a function shows, if no call is too short for a bar."""
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "REDRAW_SECONDS", 0)
    monkeypatch.setattr("darwindrift.solvers.SIGNAL_INTERVAL", 0)

    def of(function, screen=Terminal):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", screen())
            function()
            return sys.stderr.getvalue()
    return of


def sweep():
    run_sweep(dx=np.linspace(3, 4, 12), dy=1, tolerance=1e-6, threads=1)


def grid():
    Flow.pair(3, 1, threads=1).displacement(np.linspace(2, 9, 3000), 2.5, 3)


@pytest.mark.parametrize("call, unit", [(sweep, "cells"), (grid, "p(?:oint|ath)s")])
def test_a_long_call_counts_its_work_and_leaves_the_line_clear(shown, call, unit):
    text = shown(call)
    counts = [tuple(map(int, each)) for each in re.findall(rf"\] (\d+)/(\d+) {unit}", text)]
    assert counts and counts == sorted(counts) and all(done <= total for done, total in counts)
    assert text.endswith("\r\033[K") and "\n" not in text


def test_a_second_call_counts_from_nothing(shown):
    flow = Flow.pair(3, 1, threads=1)
    first, second = (re.findall(r"\d+/\d+", shown(flow.area)) for _ in range(2))
    assert first and set(second) == set(first)


def test_calls_within_an_activity_share_its_bar(shown):
    text = shown(progress.progress_bar("drawing")(lambda: (grid(), grid())))
    assert "drawing: " in text and text.count("\r\033[K") == 1


def test_a_log_a_thread_and_a_user_who_declines_get_none(shown):
    assert shown(grid, io.StringIO) == ""
    with ThreadPoolExecutor(1) as pool:
        assert shown(lambda: pool.submit(grid).result()) == ""
    show_progress(False)
    try:
        assert shown(grid) == ""
    finally:
        show_progress()


def test_a_broken_terminal_does_not_end_the_work(shown):
    class Closed(Terminal):
        def write(self, text):
            raise OSError(5, "Input/output error")

    class Tee:
        getvalue = str

    assert shown(sweep, Closed) == shown(grid, Tee) == ""


def test_the_time_left_follows_the_rate():
    bar = progress.Bar("")
    assert bar._time_left(10, progress.Count("cells", 5, 105)) == ""
    assert bar._time_left(20, progress.Count("cells", 15, 105)) == ", 0:01:30 left"
    assert bar._time_left(21, progress.Count("cells", 16, 200)) == ""
