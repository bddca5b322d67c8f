"""The curve that an outline's points are taken to stand for."""
import numpy as np
import pytest
from runs import area, columns, record, run
from shapes import save_points

KITE = np.array([1, 0.5j, -1, -0.25j])


@pytest.mark.parametrize("scale,shift", [(1, 1e5j), (1, -9e11 + 9e11j), (2.0 ** -30, 1 + 1j)])
def test_the_fit_does_not_depend_on_the_origin(scale, shift):
    found = record("area", outline=save_points(scale * KITE + shift), code=(0, 3))
    assert found["added_mass"] == pytest.approx(0.3100847272 * scale ** 2, rel=1e-8, abs=0)
    assert found["dividing_height_error"] < 1e-7 * scale


def test_a_far_outline_keeps_its_place_and_its_digits():
    name = save_points(KITE + 1e5j)
    assert "(1, 100000), (0, 100000.5), (-1, 100000), (0, 99999.75)" in run(
        "walls", outline=name).stderr
    wall = columns("walls", outline=name, tilt="90deg", radius=2)
    assert (wall["x"].min(), wall["x"].max(), wall["y"].max()) == (-200001, -199999.5, 2)


def test_the_fit_converges_on_a_spline_round_corners():
    """Poles that are too shallow leave ripples on it, which halving the spans does not remove."""
    points = np.round(np.exp(1j * np.radians(np.linspace(-90, 90, 16))), 6)
    found = area(outline=save_points(points), curve="smooth")
    assert found["area"] == pytest.approx(found["added_mass"], 1e-6)
