"""Passages of finite length: displacement, mixing and the distribution of a tracer's shift."""
import itertools
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from runs import (DATA, DONE, ENGINES, OVERLAP, ROOT, area, assert_same_bits, columns,
                  datasets, messages, on_all_cores, record, reference, refusal, run, stopped_jobs)

from driftplot import DriftError, load_sweep
from driftplot.cli import main
from driftplot.maps import plot_map

SINGLE = dict(cylinders=DATA / "arrangements/single.csv")
PAIR = dict(dx=3, dy=1)


def by_arrangement(name):
    def bodies(row):
        if row["arrangement"]:
            return dict(cylinders=DATA / f"arrangements/{row['arrangement']}.csv")
        return dict(separation=row["r"], angle=row["angle_deg"] + "deg")
    return [(keys, list(rows)) for keys, rows in itertools.groupby(reference(name), bodies)]


def column(rows, name):
    return [float(row[name]) for row in rows]


@pytest.mark.parametrize("engine", ENGINES)
def test_reference_displacements(engine):
    for keys, rows in by_arrangement("passage_shift"):
        for near, far in zip(rows[::2], rows[1::2]):
            found = columns("displacement", at=f"{near['x']},{near['y']}", distance=[1, 12],
                            engine=engine, **keys)
            for name in ("shift_x", "shift_y"):
                assert found[name] == pytest.approx(column([near, far], name), 1e-10, 1e-10)


@pytest.mark.parametrize("engine,tolerance", [("auto", None), ("fast", 1e-8), ("cvode", None)])
def test_reference_moments(engine, tolerance):
    def check(case):
        keys, rows = case
        found = columns("mixing", distance=column(rows, "distance"), engine=engine,
                        **keys, **(dict(tolerance=tolerance) if tolerance else {}))
        assert found["mixing"] == pytest.approx(column(rows, "mixing"), 3e-8 if tolerance else 1e-6)
        assert found["fourth_moment"] == pytest.approx(column(rows, "fourth_moment"), 2e-6)
        assert np.all(found["mixing_error"] <= (tolerance or 1e-6) * found["mixing"])
    cases = by_arrangement("passage_mixing")
    on_all_cores(check, [cases[1], cases[6]] if engine == "cvode" else cases)


@pytest.mark.sanitize
@pytest.mark.parametrize("angle,wanted", [("0", 3.36606338), ("90deg", 12.7205463)])
def test_touching_cylinders_mix_finitely(angle, wanted):
    found = columns("mixing", separation=2, angle=angle, distance="1,inf", tolerance=1e-8)
    assert found["mixing"] == pytest.approx([wanted, np.inf], 1e-8)


@pytest.mark.sanitize
def test_both_limits_of_the_distance():
    whole = area(engine="fast", **PAIR)
    found = columns("mixing", distance="0,1e-30,1e-5,1e9,inf", **PAIR)
    assert found["mixing"][0] == 0
    assert found["mixing"][1:3] / [1e-30, 1e-5] == pytest.approx(whole["added_mass"], 1e-6)
    assert found["mixing"][3] == pytest.approx(whole["mixing"], 1e-6)
    assert found["mixing"][4] == pytest.approx(whole["mixing"], 1e-8)


@pytest.mark.parametrize("keys,share", [
    (dict(dx=3, dy=1), 0.02),
    pytest.param(dict(cylinders=ROOT / "jobs/diamond.csv"), 0.02, marks=pytest.mark.slow),
    pytest.param(dict(wake=1.5), 0.1, marks=pytest.mark.slow)], ids=["pair", "diamond", "wake"])
def test_a_rough_distribution_has_the_tails_that_a_picture_shows(keys, share):
    """A pixel is 3%. An eddy ends the tail in a steep edge, which the spectrum's cutoff rounds."""
    keys = dict(keys, distance=5, density=0.003, shift="linspace(0, 8, 200)")
    rough, fine = (columns("distribution", tolerance=each, **keys)["pdf"] for each in (1e-3, 1e-5))
    shown = fine > 1e-6 * fine[0]
    assert not shown.all() and rough[shown] == pytest.approx(fine[shown], rel=share)


def test_one_cylinders_diffusivity():
    found, = record("mixing", distance="inf", density=0.01, **SINGLE)
    assert list(found) == ["distance", "mixing", "mixing_error", "fourth_moment", "status",
                           "diffusivity"]
    assert found["diffusivity"] == pytest.approx(1.18503 * 0.01, 1e-5)
    assert found["fourth_moment"] == pytest.approx(52.463605, 1e-7)


def test_a_sum_over_a_plain_grid_of_starts_gives_the_same_moments():
    """Cells that a wall cuts make it rough. Beyond the grid Delta is the dipole's L / r^2."""
    half, step, distance = 8, 1 / 16, 0.7
    axis = np.arange(-half + step / 2, half, step)
    grid = columns("displacement", x=axis + distance / 2, y=axis, distance=distance,
                   tolerance=1e-6, **SINGLE)
    squares = grid["shift_x"] ** 2 + grid["shift_y"] ** 2
    outside = distance ** 2 * (np.pi / 2 + 1) / half ** 2
    found = columns("mixing", distance=distance, **SINGLE)
    assert np.array_equal(np.isnan(squares), np.hypot(grid["x"], grid["y"]) < 1)
    assert (np.nansum(squares) * step ** 2 + outside) / distance == pytest.approx(
        found["mixing"], 5e-3)
    assert np.nansum(squares ** 2) * step ** 2 / distance == pytest.approx(
        found["fourth_moment"], 1e-2)


@pytest.mark.sanitize
@pytest.mark.parametrize("engine", ENGINES)
def test_particles_on_the_axis_and_on_a_wall_stay_with_the_bodies(engine):
    """Ahead of one cylinder, dx/dt = 1/x^2 - 1 in its frame. On its wall, the angle has
    tan(theta / 2) = exp(2t)."""
    found = record("displacement", x=[3, 1], y=0, distance=[200], engine=engine, **SINGLE)
    assert [row["shift_x"] for row in found] == pytest.approx([198, 200], 1e-10)
    top, = record("displacement", at="0,1", distance=0.5, engine=engine, **SINGLE)
    angle = 2 * np.arctan(np.e)
    assert (top["shift_x"], top["shift_y"]) == pytest.approx(
        (0.5 + np.cos(angle), np.sin(angle) - 1), 1e-10)


def test_the_finest_tolerance_gives_a_displacement_deep_in_a_cusp():
    keys = dict(separation=2, angle="0.00047386129256046008rad", distance=2.5985119644138104,
                at="-0.98452786993435881,-0.17871649742609377")
    fine, = record("displacement", tolerance=1e-12, engine="cvode", **keys)
    fast, = record("displacement", tolerance=1e-8, engine="fast", **keys)
    for name in ("shift_x", "shift_y"):
        assert fine[name] == pytest.approx(fast[name], abs=3e-8)


def test_an_endless_displacement_both_ways_is_the_drift():
    back, on = columns("displacement", at="0,2", distance="-inf,inf", **PAIR)
    path = columns("trace", y0=2, points=1, **PAIR)[0]
    assert on["shift_x"] - back["shift_x"] == pytest.approx(path["xi"], abs=3e-10)
    assert on["shift_y"] == pytest.approx(path["y_inf"] - 2, abs=2e-10)


@pytest.mark.sanitize
def test_the_reference_distribution():
    rows = reference("passage_distribution")
    found = columns("distribution", distance=10, density=0.01, shift=column(rows, "shift"),
                    **SINGLE)
    assert found["pdf"] == pytest.approx(column(rows, "pdf"), abs=2e-7)


@pytest.mark.slow
def test_cvode_gives_the_same_distribution():
    keys = dict(distance=2, density=0.02, shift=[0, 0.3], tolerance=1e-2, **SINGLE)
    assert columns("distribution", engine="cvode", **keys)["pdf"] == pytest.approx(
        columns("distribution", **keys)["pdf"], 1e-4)


@pytest.mark.parametrize("keys,distance", [(PAIR, 30), (dict(separation=2, angle=0), 3)])
def test_a_density_integrates_to_one_and_has_the_variance_of_mixing(keys, distance):
    shifts = np.linspace(-25, 25, 2501)
    pdf = columns("distribution", distance=distance, density=0.01, shift=shifts, **keys)["pdf"]
    mixing = columns("mixing", distance=distance, **keys)["mixing"]
    assert pdf.sum() * 0.02 == pytest.approx(1, 1e-6)
    assert (pdf * shifts ** 2).sum() * 0.02 == pytest.approx(0.01 * distance * mixing / 2, 1e-4)


@pytest.mark.sanitize
@pytest.mark.parametrize("command,keys,cause", [
    ("mixing", {}, "needs --distance"), ("mixing", dict(distance=-1), "distance = -1 is negative"),
    ("mixing", dict(distance="linspace(1, 2, 1001)"), "limit of 1000"),
    ("mixing", dict(distance=1, density=-1), "density = -1 must not be negative"),
    ("mixing", dict(distance=1, density=0.15), "could not fit"),
    ("mixing", dict(distance="nan"), "not a finite number"),
    ("displacement", dict(distance=1, at="0,0.5"), "inside the cylinder"),
    ("displacement", dict(distance=1e40, at="0,5"), "distance = 1e+40"),
    ("distribution", dict(distance=1, density=0.01), "needs --shift"),
    ("distribution", dict(distance="1,2", density=0.01, shift=0), "one distance"),
    ("distribution", dict(distance=0, density=0.01, shift=0), "no tracer moves"),
    ("distribution", dict(distance=1, density=0, shift=0), "no tracer moves"),
    ("distribution", dict(distance="inf", density=0.01, shift=0), "without end"),
    ("distribution", dict(distance=1, density=1e-9, shift=0), "too sharp")])
def test_what_has_no_answer_is_refused_with_its_cause(command, keys, cause):
    assert cause in refusal(command, **PAIR, **keys)


def test_a_crowd_gets_a_note_and_no_distance_no_shift():
    assert "dilute" in run("mixing", distance=1, density=0.05, **PAIR).stderr
    assert messages(run("mixing", distance=1, density=0.001, **PAIR)) == ""
    assert json.loads(run("displacement", at="0,2", distance=0, format="json", **PAIR).stdout) == [
        dict(x=0, y=2, distance=0, shift_x=0, shift_y=0, status="done")]


SWEEP = dict(dx=[0, 2, 4], dy=[0, 3], distance="1,10,inf")


@pytest.mark.sanitize
def test_a_sweep_has_the_commands_moments_on_any_number_of_ranks():
    run("sweep", output="one.h5", **SWEEP)
    run("sweep", output="three.h5", ranks=3, **SWEEP)
    assert_same_bits("one.h5", "three.h5")
    found = datasets("one.h5")
    assert found["status"].ravel().tolist() == [OVERLAP] + 5 * [DONE]
    assert found["passage_mixing"].shape == found["passage_mixing_error"].shape == (2, 3, 3)
    assert np.array_equal(found["passage_mixing"][1, 2],
                          columns("mixing", dx=4, dy=3, distance="1,10,inf")["mixing"])
    rows = columns("export", "one.h5")
    assert np.array_equal(rows["passage_mixing"], found["passage_mixing"].ravel(), equal_nan=True)
    assert rows["distance"][:3].tolist() == [1, 10, np.inf]
    assert "distance was 3 values" in refusal("sweep", output="one.h5", **{**SWEEP, "distance": 1})
    assert "passage-tolerance was 1e-06" in refusal("sweep", output="one.h5", tolerance=1e-10,
                                                    **SWEEP)


def test_a_cell_that_is_stopped_among_its_passages_goes_on_from_its_paths():
    keys = dict(dx=2.5, dy=0.5, distance=[1, 10], engine="cvode", tolerance=1e-6)
    run("sweep", output="whole.h5", ranks=2, **keys)
    stops = stopped_jobs(output="map.h5", report="report", **keys)
    assert sum(int(Path("report").read_text().split()[2]) for _ in stops) > 0
    assert_same_bits("whole.h5", "map.h5")


@pytest.mark.parametrize("words", [
    "displacement --distance -4", "mixing --distance 1,10",
    "distribution --distance 3 --density 0.01"])
def test_a_passage_is_drawn(words):
    assert main([*words.split(), "--dx", "3", "--dy", "1", "--output", "picture.png"]) == 0
    assert os.path.getsize("picture.png") > 5000


def test_a_map_of_passages_is_filled_to_the_contact_circle():
    keys = dict(distance=[1, 2], engine="fast")
    run("sweep", dx="linspace(0, 3, 4)", dy="linspace(0, 3, 4)", output="map.h5", **keys)
    run("sweep", separation=2, angle="linspace(0, 90deg, 7)", output="rim.h5", **keys)
    grid, rim = load_sweep("map.h5"), load_sweep("rim.h5")
    bands = plot_map(grid, "passage_mixing", rim, 1).axes[0].collections
    corners = np.concatenate([path.vertices for band in bands for path in band.get_paths()])
    assert np.abs(corners @ [1, 1j] - 2 * np.exp(1j * np.pi / 4)).min() < 1e-9
    with pytest.raises(DriftError, match="no passage of length 2"):
        plot_map(grid, "passage_mixing", replace(rim, distances=np.array([1., 3.])), 2)


def test_far_apart_the_map_of_passages_is_one():
    Path("two.csv").write_text("0,0,1\n0,1,0.5\n")
    run("sweep", cylinders="two.csv", dy=[3, 3000], distance=[1, 5], output="map.h5")
    line = plot_map(load_sweep("map.h5"), "passage_mixing", distance=5).axes[0].lines[0]
    assert line.get_ydata()[0] > 1.05 and line.get_ydata()[1] == pytest.approx(1, 1e-5)
    assert main("map map.h5 --quantity passage_mixing --output map.png".split()) == 2
