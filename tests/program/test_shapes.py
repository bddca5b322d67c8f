"""Ellipses and wakes."""
from pathlib import Path

import numpy as np
import pytest
from runs import DATA, DONE, ENGINES, OVERLAP, area, columns, datasets, reference, refusal, run


@pytest.mark.parametrize("row", reference("shape_area"), ids=lambda row: row["arrangement"])
def test_reference_ellipses(row):
    table = DATA / f"shapes/{row['arrangement']}.csv"
    drifts = np.array([(r["y_inf"], r["xi"]) for r in reference("shape_drift")
                       if r["arrangement"] == row["arrangement"]], float)
    for engine in ENGINES:
        found = area(cylinders=table, engine=engine)
        assert found["area"] == pytest.approx(float(row["area"]), 1e-10)
        assert np.ravel(found["dividing_heights"]) == pytest.approx(
            np.array(row["dividing_heights"].split(), float), abs=1e-10)
        assert columns("profile", cylinders=table, engine=engine, y_inf=drifts[:, 0])["xi"] \
            == pytest.approx(drifts[:, 1], 1e-10)


@pytest.mark.sanitize
@pytest.mark.parametrize("aspect,tilt", [(0.01, 0), (0.01, 0.7), (0.5, 2), (30, 0.1)])
def test_a_lone_ellipse_has_its_closed_form(aspect, tilt):
    found = area(aspect=aspect, tilt=f"{tilt}rad", radius=2)
    a, b = 2, 2 * aspect
    assert found["area"] == pytest.approx(np.pi * (b * b * np.cos(tilt) ** 2
                                                   + a * a * np.sin(tilt) ** 2), 1e-10)
    assert found["trapped_area"] == 0
    if not tilt:
        assert found["mixing"] == pytest.approx(4.7401291313 * b ** 4 / ((a + b) / 2), 1e-8)


def test_an_aspect_of_one_is_a_circle_and_nearly_one_is_nearly_so():
    circles = area(dx=3, dy=1)["area"]
    for aspect in (1, 1 + 1e-11):
        found = area(dx=3, dy=1, aspect=aspect, tilt="20deg")
        assert found["area"] == pytest.approx(circles, 1e-10)


def test_keys_serve_the_rows_that_have_no_value_of_their_own():
    Path("some.csv").write_text("x,y,radius,aspect,tilt (deg)\n0,0,1,,30\n-3,1,1,0.5,\n")
    Path("all.csv").write_text("x,y,radius,aspect,tilt\n0,0,1,0.25,30deg\n-3,1,1,0.5,pi/4\n")
    assert area(cylinders="some.csv", aspect=0.25, tilt="45deg")["area"] == pytest.approx(
        area(cylinders="all.csv")["area"], 1e-10)
    assert "would do nothing" in refusal("area", cylinders="all.csv", aspect=2)


def test_rotation_turns_the_bodies_with_the_table():
    table = DATA / "shapes/mixed_three.csv"
    assert area(cylinders=table, rotation="90deg")["area"] == pytest.approx(
        area(cylinders=table)["added_mass_yy"], 1e-10)


@pytest.mark.sanitize
@pytest.mark.parametrize("keys,cause", [
    (dict(aspect=0), "aspect = 0"), (dict(aspect=0.5, tilt=30), "unit"),
    (dict(aspect=2, dx=0, dy=3), "bodies 1 and 2"), (dict(wake=0.9), "wake = 0.9"),
    (dict(wake=2, aspect=0.5), "aspect"), (dict(wake=2, dx=3, dy=0), "dx"),
    (dict(aspect=0.5, curve="smooth"), "no body has an outline")])
def test_refusals(keys, cause):
    assert cause in refusal("area", **keys)


@pytest.mark.parametrize("row", reference("wake"), ids=lambda row: row["wake"])
def test_reference_wakes(row):
    for engine in ENGINES:
        found = area(wake=row["wake"], engine=engine)
        for name in ("area", "trapped_area"):
            assert found[name] == pytest.approx(float(row[name]), 1e-10)
        assert columns("profile", wake=row["wake"], engine=engine, y_inf=[0.01, 1])["xi"] \
            == pytest.approx([float(row["xi_at_0.01"]), float(row["xi_at_1"])], 1e-10)


def test_a_wake_first_lessens_the_drift_and_then_adds_to_it():
    run("sweep", wake=[1, 1.26, 1.2736, 1.29, 1.43907], output="wake.h5")
    rows = columns("export", "wake.h5")
    assert rows["area"].argmin() == 2 and rows["area"][[0, 4]] == pytest.approx(np.pi, 1e-5)
    assert rows["trapped_area"][0] == 0 and np.all(np.diff(rows["trapped_area"]) > 0)


@pytest.mark.sanitize
def test_trapped_fluid_goes_as_far_as_the_body():
    trapped, (short, long) = area(wake=1.5), columns("mixing", wake=1.5, distance=[1e3, 2e3])
    assert (long["mixing"] - short["mixing"]) / 1e3 == pytest.approx(trapped["trapped_area"], 1e-4)
    moved = columns("displacement", wake=1.5, at="-1.4,0.2", distance=20, tolerance=1e-8)
    assert abs(moved["shift_x"][0] - 20) < 1


def test_short_passages_of_ellipses_give_the_added_mass():
    keys = dict(dx=3, dy=1, aspect=0.4, tilt="25deg")
    short, endless = columns("mixing", distance="1e-7,inf", **keys)["mixing"]
    found = area(**keys)
    assert (short / 1e-7, endless) == pytest.approx((found["added_mass"], found["mixing"]), 1e-6)


def test_a_map_over_aspect_and_tilt_is_the_same_on_any_ranks():
    keys = dict(dx=2.5, dy=0, aspect=[0.5, 1, 2], tilt="0,90deg", distance=2)
    run("sweep", output="one.h5", **keys)
    run("sweep", output="three.h5", ranks=3, **keys)
    one, three = datasets("one.h5"), datasets("three.h5")
    assert all(one[name].tobytes() == three[name].tobytes() for name in one)
    assert one["status"].tolist() == [[DONE] * 3, [DONE, DONE, OVERLAP]]
    assert one["area"][1, 0] == area(dx=2.5, dy=0, aspect=0.5, tilt="90deg")["area"]
