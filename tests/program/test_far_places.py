"""No result depends on where the origin is, or on how far the bodies and a particle are apart."""
import numpy as np
import pytest
from runs import ENGINES, area, columns, save_table
from shapes import save_points


def test_a_particle_that_starts_far_ahead():
    found = columns("displacement", dx=3, dy=1, at="1e6,0.112", distance="inf")
    assert found["shift_x"][0] == pytest.approx(7.34049684546, 1e-11)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("origin", [1e6j, -2.0 ** 38 + 2.0 ** 39 * 1j])
def test_a_table_far_from_the_origin(origin, engine):
    x, y = origin.real, origin.imag
    keys = dict(cylinders=save_table([(x, y, 1), (x - 3, y + 1.5, 1)]), engine=engine)
    found = columns("profile", y_inf=[y + 0.125], **keys)
    assert abs(found["xi"][0] - 3.66281368944) < found["xi_error"][0] + 1e-11
    assert area(tolerance=1e-7, **keys)["area"] == pytest.approx(
        area(dx=3, dy=1.5, engine="fast")["area"], 1e-7)


def test_an_outline_far_from_the_origin():
    found = area(outline=save_points(np.array([1, 0.5j, -1, -0.25j]) + 1e5j))
    assert abs(found["area"] - 0.3100847272) < found["area_error"]


@pytest.mark.sanitize
@pytest.mark.parametrize("third", [(-1e9, 1e9), (-1e12, 0.5), (0.1, -7e11)])
@pytest.mark.parametrize("second", [(3, 1), (2.1, -0.3)])
def test_circles_that_are_far_apart_stay_in_the_fast_engine(second, third):
    table = save_table([(0, 0, 1), (*second, 1), (*third, 1)])
    found, pair = area(cylinders=table), dict(dx=-second[0], dy=second[1], engine="fast")
    assert found["engine"] == "fast"
    assert abs(found["area"] - area(**pair)["added_mass"] - np.pi) < found["area_error"]
    passage = dict(at="5,0.7", distance=9)
    assert columns("displacement", cylinders=table, **passage)["shift_x"] == pytest.approx(
        columns("displacement", **pair, **passage)["shift_x"], 1e-10)
