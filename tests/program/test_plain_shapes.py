"""Ordinary shapes are done: thin ones, notched ones, and those in tandem."""
import numpy as np
import pytest
from runs import DONE, ENGINES, area, columns, datasets, record, run, save_table
from shapes import circle, naca, save_points

from darwindrift import DriftNote, Flow

SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])


def assert_right(found, tolerance):
    assert found["status"] == "done"
    assert abs(found["area"] - found["added_mass"]) < found["area_error"]
    assert found["area_error"] < tolerance * found["area"]


@pytest.mark.parametrize("thickness", [0.2, 0.05, 0.01, 0.002])
@pytest.mark.parametrize("tilt", ["0", "30deg", "90deg"])
def test_rectangles(thickness, tilt):
    assert_right(area(outline=save_points(thickness * SQUARE.real + 1j * SQUARE.imag), tilt=tilt),
                 1e-6)


def test_a_chevron():
    assert_right(area(outline=save_points([1, -1 + 1j, -0.3, -1 - 1j])), 1e-6)


def test_the_moments_of_a_tilted_foil():
    upper, lower = naca(41, 0, closed=True)
    keys = dict(outline=save_points(np.r_[upper[::-1], lower[1:]]), tilt="24deg", distance=5)
    assert record("mixing", **keys)[0]["status"] == "done"


def test_a_looser_tolerance_loses_no_result():
    turn = circle(200)
    name = save_points(turn * (1 + 0.3 * turn.real + 0.35 * (turn ** 2).real)
                       + 0.3j * turn.real ** 2)
    found = {tolerance: record("mixing", outline=name, distance=3, tolerance=tolerance)[0]
             for tolerance in (0.1, 1e-2, 1e-3, 1e-4, 1e-6)}
    for tolerance, row in found.items():
        assert row["status"] == "done"
        assert row["fourth_moment"] == pytest.approx(found[1e-6]["fourth_moment"], tolerance)


@pytest.mark.sanitize
def test_ellipses_in_tandem_say_what_the_gap_holds():
    keys = dict(aspect=2, dx=2.05, dy=0, tolerance=1e-6)
    found = area(**keys)
    assert_right(found, 1e-6)
    assert 0.005 < found["gap_share"] < 0.02 and found["mixing_status"] == "inexact"
    assert f"note: {100 * found['gap_share']:.2g}% of the area" in run("area", **keys).stderr


def test_squares_in_tandem():
    found = area(outline=save_points(SQUARE), dx=2.2, dy=0, tolerance=1e-4)
    assert_right(found, 1e-4)
    assert found["gap_share"] * found["area"] < 0.2 * 2  # the gap's own area


@pytest.mark.parametrize("engine", ENGINES)
def test_a_gaps_fluid_in_python_and_in_a_sweep(engine):
    keys = dict(aspect=1.5, dy=0, tolerance=1e-3, engine=engine)
    with pytest.warns(DriftNote) as notes:
        alone = Flow(dx=2.03, **keys).area()
    assert any("fluid in gaps" in str(note.message) for note in notes)
    assert "fluid in gaps" in run("sweep", dx=2.03, output="map.h5", ranks=2, **keys).stderr
    found = datasets("map.h5")
    assert found["status"] == DONE and found["area"] == alone.area
    assert np.nansum(found["weight"] * found["xi"]) == pytest.approx(alone.area, 1e-12)
    assert np.nanmin(found["weight"]) > 0
    assert record("export", "map.h5")[0]["inexact_outputs"] == "mixing"


def test_a_narrow_gap_among_scattered_circles():
    table = save_table([(0, 0, 1), (-2.04, 0, 1), (5, 1e7, 1)])
    found = area(cylinders=table, tolerance=1e-8)
    assert_right(found, 1e-8)
    assert found["engine"] == "fast"


def test_a_passage_owns_up_to_the_fluid_in_a_gap():
    keys = dict(aspect=2.83, dx=2.05, dy=0, tolerance=1e-3)
    found = columns("mixing", distance=1e-8, code=3, **keys)
    assert abs(found["mixing"][0] - 1e-8 * area(**keys)["added_mass"]) < found["mixing_error"][0]
