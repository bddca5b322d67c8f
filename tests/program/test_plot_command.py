"""The flags that all pictures of drift-plot share, and Ctrl-C."""
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from matplotlib.text import Text
from runs import DATA, ROOT, environment, run

from driftplot.cli import main

PAIR, TRACKS = "--dx 3 --dy 1 --engine fast", f"--tracks {DATA}/tracks/turn.csv --tolerance 0.1"
SLOW = pytest.mark.slow


@pytest.mark.parametrize("line", [
    "map map.h5", *(pytest.param(line, marks=SLOW) for line in (
        "profiles map.h5", "bodies map.h5", f"profiles {PAIR}", "profiles --dimensions 3",
        f"bodies {PAIR}", f"paths {PAIR}", f"animation {PAIR} --frames 2", f"mixing {PAIR}",
        f"displacement {PAIR} --distance 2", f"stripes {PAIR} --distance 2",
        f"distribution {PAIR} --distance 2 --density 0.01", f"tracks {TRACKS}",
        f"mixing {TRACKS} --duration 4"))])
def test_a_picture_takes_a_view_and_a_title(line, monkeypatch):
    run("sweep", dx="3,4", dy="1,2", engine="fast", output="map.h5")
    saved = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig",
                        lambda figure, path, **_: (saved.append(figure), Path(path).touch()))
    assert main([*line.split(), "--view", "1,4,0.5,2", "--title", "My own",
                 "--output", "a.png"]) == 0
    (figure,) = saved
    assert (*figure.axes[0].get_xlim(), *figure.axes[0].get_ylim()) == (1, 4, 0.5, 2)
    assert "My own" in [text.get_text() for text in figure.findobj(Text)]


@pytest.mark.parametrize("line,cause", [
    ("sheet --dimensions 3 --view 0,1,0,1", "--view"),
    ("bodies --dimensions 3 --view 0,1,0,1", "--view"),
    (f"profiles {PAIR} --view -1,1", "--view is four numbers"),
    (f"profiles {PAIR} --view a,b,c,d", "--view a,b,c,d"),
    (f"stripes {PAIR} --distance 1 --duration 2", "--duration is for --tracks")])
def test_a_refusal_speaks_flags(line, cause, capsys):
    assert main([*line.split(), "--output", "a.png"]) == 2
    assert cause in capsys.readouterr().err and not os.listdir()


@pytest.mark.parametrize("swallowed", [False, True])
def test_ctrl_c_leaves_the_output_as_it_was(swallowed, monkeypatch, capsys):
    def interrupted(figure, path, dpi):
        Path(path).write_text("half")
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if not swallowed:
                raise RuntimeError("as a library may turn it into") from None

    Path("a.png").write_text("old")
    monkeypatch.setattr("driftplot.dispatch.draw", lambda *_: None)
    monkeypatch.setattr("driftplot.dispatch.save", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert main(f"bodies {PAIR} --output a.png".split()) == 130
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert capsys.readouterr().err == "drift-plot: interrupted\n"
    assert os.listdir() == ["a.png"] and Path("a.png").read_text() == "old"


@pytest.mark.parametrize("loaded", ["numpy", pytest.param("libdrift", marks=SLOW)])
def test_ctrl_c_gives_no_traceback_during_the_imports_or_later(loaded):
    with subprocess.Popen(
            [sys.executable, "-m", "driftplot", *f"animation {PAIR} --frames 1200".split(),
             "--output", "a.gif"], stderr=subprocess.PIPE, text=True,
            env=environment({"PYTHONPATH": str(ROOT / "analysis"), "TMPDIR": os.getcwd()}),
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as plotting:
        while plotting.poll() is None and loaded not in Path(
                f"/proc/{plotting.pid}/maps").read_text():
            time.sleep(0.005)
        plotting.send_signal(signal.SIGINT)
        said = plotting.communicate(timeout=60)[1]
    assert plotting.returncode == 130 and said.endswith("drift-plot: interrupted\n")
    assert "Traceback" not in said and not os.listdir()
