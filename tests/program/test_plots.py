"""The Python package, and drift-plot."""
from pathlib import Path

import h5py
import numpy as np
import pytest
from PIL import Image
from runs import ROOT, area, run

from driftplot import Arrangement, DriftError, Status, load_profile, load_sweep
from driftplot.animation import dye_line
from driftplot.cli import find_cell, main
from driftplot.maps import QUANTITIES, plot_map
from driftplot.paths import two_loop_ranges

GRID = dict(dx="linspace(0, 6, 9)", dy="linspace(0.5, 6, 8)", engine="fast")


def test_a_sweep_and_a_profile_load():
    run("sweep", output="map.h5", **GRID)
    sweep = load_sweep("map.h5")
    row, column = sweep.nearest(2.9, 6)
    profile = load_profile("map.h5", row, column)
    assert sweep.area[row, column] == area(dx=3, dy=6, engine="fast")["area"]
    assert profile.weight @ profile.xi == pytest.approx(sweep.area[row, column], 1e-14)
    with pytest.raises(DriftError, match="overlap"):
        load_profile("map.h5", 0, 0)


def test_the_map_is_drawn_as_in_the_paper_and_marks_trouble():
    run("sweep", output="map.h5", **GRID)
    with h5py.File("map.h5", "r+") as file:
        file["status"][7, 6:] = Status.PENDING, Status.INEXACT, Status.FAILED
    axes = plot_map(load_sweep("map.h5")).axes[0]
    assert axes.get_legend_handles_labels()[1] == ["pending", "inexact", "failed"]
    assert axes.get_aspect() == 1 and "cos" in axes.get_xlabel()
    lines = [(width, dashes is not None) for c in axes.collections
             for width, (_, dashes) in zip(c.get_linewidth(), c.get_linestyle())]
    thick = lines.index((2.4, False))
    assert lines[thick - 1] == (0.6, True) and lines[thick + 1] == (0.6, False)


@pytest.mark.parametrize("keys", [
    dict(dx="linspace(0, 6, 9)", dy=1), dict(dx=3, dy=1), dict(dx="0,1", dy="0,1"),
    dict(dx="5,3,4,3", dy="2,0"), dict(dx="0,2,3", dy="0,2", tolerance=1e-3),
    dict(separation="geomspace(3, 1000, 5)", angle="linspace(0, pi, 4)"),
    dict(dx="3,4", dy="1,2", max_time="0.001s", code=75),
    dict(cylinders=ROOT / "jobs/abreast.csv", dx="1,2", dy="0.5,1,2")], ids=str)
def test_odd_sweeps_are_drawn(keys):
    run("sweep", output="map.h5", engine="fast", **keys)
    for quantity, (suffix, mark) in zip(QUANTITIES, dict(
            png=b"PNG", pdf=b"%PDF", svg=b"<svg").items()):
        assert main(["map", "map.h5", "--quantity", quantity, "--output",
                     f"map.{suffix}"]) == 0
        assert mark in Path(f"map.{suffix}").read_bytes()[:400]


def test_a_close_up_has_contours_and_contact_is_marked():
    run("sweep", output="zoom.h5", dx="linspace(3, 4, 4)", dy="linspace(1, 2, 4)", engine="fast")
    assert len(plot_map(load_sweep("zoom.h5")).axes[1].get_yticks()) > 7
    run("sweep", output="polar.h5", separation="2,3", angle="80deg,90deg", tolerance=1e-3)
    axes = plot_map(load_sweep("polar.h5"), "mixing").axes[0]
    assert axes.get_legend_handles_labels()[1] == ["infinite"]


def test_a_cell_is_named_without_doubt():
    run("sweep", output="map.h5", separation="1,3", angle="0,40deg,80deg", engine="fast")
    sweep = load_sweep("map.h5")
    assert find_cell(sweep, "3.1,0.698rad") == find_cell(sweep, "3,45deg") == (1, 1)
    for text, cause in {"3,0.698": "unit", "30,0": "outside", "1,0": "overlap"}.items():
        with pytest.raises(DriftError, match=cause):
            find_cell(sweep, text)


def test_any_arrangement_is_drawn():
    Path("off-axis.csv").write_text("3,1,0.5\n6,-1,1\n")
    cell = ["--cylinders", "off-axis.csv", "--engine", "fast"]
    for kind in ("profiles", "paths", "animation"):
        assert main([kind, *cell, "--output", "still.png"]) == 0
        assert np.ptp(np.asarray(Image.open("still.png").convert("L"))) > 200
    assert main(["animation", *cell, "--frames", "5", "--output", "a.gif"]) == 0
    assert Image.open("a.gif").n_frames == 5


def test_dye_starts_straight_and_ends_as_the_profile():
    pair = Arrangement(separation=3, angle="45deg", engine="fast")
    (x, y), *_, (drift, _) = dye_line(pair, pair.cylinders(), np.linspace(-3e3, 3e3, 9))
    away = np.abs(y - np.c_[pair.cylinders()["dividing_height"]]).min(axis=0) > 0.1
    assert np.abs(x).max() < 1e-3
    assert drift[away] == pytest.approx(pair.run("profile", y_inf=y[away])["xi"], abs=3e-3)


def test_two_loops_are_confined_to_the_tandems_neighbourhood():
    pair = Arrangement(separation=3, angle=0, engine="fast")
    below, above = two_loop_ranges(pair, pair.cylinders())
    assert above == pytest.approx(-below[::-1]) and above[0] < 1.01 < above[1] < 3


@pytest.mark.parametrize("line,cause", [
    ("map absent.h5 --output a.png", "absent.h5"), ("map text --output a.png", "text"),
    ("map text --output a.doc", ".png"), ("map text", "--output"),
    ("map text --output absent/a.png", "folder"),
    ("paths --dx 1 --dy 1 --output a.png", "overlap"),
    ("paths --dx 3 --dy 1 --y0 0.5 --output a.png", "inside")])
def test_refusals(line, cause, capsys):
    Path("text").write_text("no sweep")
    assert main(line.split()) == 2
    message = capsys.readouterr().err
    assert cause in message and message.count("\n") == 1
