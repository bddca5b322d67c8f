"""The curve that an outline's points are taken to stand for."""
import re

import numpy as np
import pytest
from runs import area, columns, record, run
from shapes import (arc, blob, circle, enclosed, filled, fish, naca, rounded_box, save_points,
                    traced, without_collinear)

from driftplot import load_sweep

KITE = np.array([1, 0.5j, -1, -0.25j])
CHAMFERED = rounded_box(2, 1, 1, 0.2)
CROSS = np.concatenate([np.array([6 - 1j, 6 + 1j, 1 + 1j]) * 1j ** k for k in range(4)])
COMB = np.r_[np.concatenate([np.array([0, 1, 1 + 1j, 2 + 1j]) + 2 * k for k in range(8)]),
             16 + 6j, 6j]
STYLES = ("edges", "middles", "centres")


def stadium(count):
    return np.r_[arc(count, -90, 90, 1), arc(count, 90, 270, -1)]


def ellipse(z, aspect):
    return z.real + 1j * aspect * z.imag


def wall_and_notes(points, **keys):
    done = run("walls", outline=save_points(points), format="csv", **keys)
    table = np.loadtxt(done.stdout.splitlines()[1:], delimiter=",")
    return table[:, -2] + 1j * table[:, -1], done.stderr


def distances(points, polygon):
    along = np.roll(polygon, -1) - polygon
    away = points[:, None] - polygon
    return np.abs(away - np.clip((away / along).real, 0, 1) * along).min(axis=1)


def announced_stray(notes):
    return float(re.search(r"by up to (\S+),", notes)[1])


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


@pytest.mark.parametrize("count,allowed", [(11, 1e-3), (16, 2e-4), (60, 3e-6)])
def test_a_half_disc_has_its_drift_area(count, allowed):
    found = area(outline=save_points(np.round(arc(count, -90, 90), 6)), tilt="90deg")
    assert found["area"] == pytest.approx(17 * np.pi / 54, allowed)


@pytest.mark.sanitize
@pytest.mark.parametrize("shape,said", [
    (lambda n: arc(n, -90, 90), "1 straight side and 2 corners"),
    (lambda n: arc(2 * n, 40, 320), "1 straight side and 2 corners"),
    (stadium, "2 straight sides and 0 corners"),
    (lambda n: np.r_[0, arc(n, 0, 165)], "2 straight sides and 3 corners"),
    (lambda n: np.r_[arc(n, -90, 90), -1 + 1j, -1 - 1j], "3 straight sides and 2 corners"),
    (lambda n: rounded_box(n // 2, 1.5, 1, 0.4), "4 straight sides and 0 corners"),
    (lambda n: np.r_[arc(n, -90, 90), arc(n, 45, -45, -1, 2 ** 0.5)[1:-1]], "with 2 corners"),
    (lambda n: np.r_[arc(n, -30, 30, -0.75 ** 0.5), arc(n, 150, 210, 0.75 ** 0.5)[1:-1]],
     "with 2 corners")])
def test_sides_stay_straight_and_arcs_round(shape, said):
    turn = np.exp(0.4j)
    for points, allowed in ((shape(13), 5e-4), (filled(shape(13), 0.3), 5e-4),
                            (np.round(shape(25) * turn, 4) / turn, 2e-4)):
        wall, notes = wall_and_notes(points * turn * 1000)
        assert said in notes
        assert distances(wall / turn / 1000, shape(400)).max() < allowed


def test_a_coarse_arc_between_rows_of_points_stays_an_arc():
    wall, notes = wall_and_notes(filled(stadium(6), 0.7))
    assert "2 straight sides and 0 corners" in notes
    assert distances(wall, stadium(400)).max() < 3e-3


@pytest.mark.parametrize("points", [
    circle(18), np.delete(circle(30), 4), ellipse(circle(16), 0.3), ellipse(circle(24), 0.2),
    np.exp(2j * np.pi * (np.arange(30) + 0.35 * np.sin(np.arange(30) ** 2)) / 30)])
def test_coarse_and_uneven_ovals_stay_smooth(points):
    assert "a smooth curve with 0 corners" in wall_and_notes(points)[1]


@pytest.mark.parametrize("count,decimals", [(12, 4), (18, 5), (80, 4)])
def test_an_airfoil_passes_through_its_points_with_one_corner(count, decimals):
    upper, lower = naca(count, closed=True)
    points = np.round(np.r_[upper[::-1], lower[1:-1]], decimals)
    wall, notes = wall_and_notes(points)
    assert "a smooth curve with 1 corner," in notes and distances(points, wall).max() < 1e-14


def test_the_notes_describe_the_curve_and_tell_of_a_bulge():
    points = arc(16, -90, 90)
    notes = wall_and_notes(points)[1]
    assert "0.99999 long and 2 high, with an area of 1.5708" in notes
    assert "strays" not in notes
    wall, notes = wall_and_notes(points, curve="smooth")
    said = re.search(r"(\S+) long and (\S+) high, with an area of (\S+);", notes).groups()
    assert list(map(float, said)) == pytest.approx(
        [np.ptp(wall.real), np.ptp(wall.imag), enclosed(wall)], 3e-3)
    assert announced_stray(notes) == pytest.approx(-wall.real.min(), 0.03)


@pytest.mark.parametrize("corners,spacing", [
    (CHAMFERED, 0.33), (CHAMFERED, 0.05), (CROSS, 1), (COMB, 1), (circle(30), 0.05),
    (np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]), 1)])
def test_points_along_the_sides_leave_a_polygon_as_it_is(corners, spacing):
    wall, notes = wall_and_notes(filled(corners, spacing))
    assert f"with {len(corners)} corners" in notes and distances(wall, corners).max() < 1e-14


def test_a_chamfered_square_has_the_area_of_its_polygon():
    found = area(outline=save_points(filled(CHAMFERED, 0.33)))
    assert found["area"] == pytest.approx(area(outline=save_points(CHAMFERED))["area"], 1e-6)


def test_the_fit_converges_on_a_spline_round_corners():
    """Poles that are too shallow leave ripples on it, which halving the spans does not remove."""
    found = area(outline=save_points(np.round(arc(16, -90, 90), 6)), curve="smooth")
    assert found["area"] == pytest.approx(found["added_mass"], 1e-6)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("pixels", [20, 400])
def test_a_traced_ellipse_has_its_drift_area(style, pixels):
    """D = pi b^2. The centres of the outermost pixels are about half a pixel within."""
    points = traced(pixels * ellipse(circle(500), 0.6) / 2 + 0.3 + 0.2j, style)
    semi_axis = 0.3 * pixels - 0.45 * (style == "centres")
    found = area(outline=save_points(np.round(0.0137 * points + 0.5, 5)))
    assert np.sqrt(found["area"] / np.pi) / 0.0137 == pytest.approx(semi_axis, abs=0.2)


@pytest.mark.sanitize
@pytest.mark.parametrize("style", STYLES)
def test_a_staircase_is_smoothed_within_a_pixel_unless_a_polygon_is_asked_for(style):
    points = traced(40 * fish(100) * np.exp(0.3j), style)
    wall, notes = wall_and_notes(points)
    assert "pixels are smoothed" in notes
    assert distances(wall, points).max() < announced_stray(notes) + 0.1 < 1.5
    assert enclosed(wall) == pytest.approx(enclosed(points), 5e-3)
    assert distances(wall_and_notes(without_collinear(points))[0], wall).max() < 1.5
    wall, notes = wall_and_notes(points, curve="polygon")
    assert "smoothed" not in notes and distances(points, wall).max() < 1e-13


@pytest.mark.sanitize
def test_a_short_tip_that_touches_itself_is_cut_off_and_a_long_one_refused():
    points = traced(200 * fish(200) + 0.2j, "centres")
    for chain in (points, without_collinear(points)):
        wall, notes = wall_and_notes(chain)
        assert "cut off" in notes and enclosed(wall) == pytest.approx(enclosed(points), 1e-3)
    finned = save_points(np.array([0, 4, 4 + 2j, 7 + 2j, 5 + 2j, 4 + 4j, 4j]))
    assert "touches itself" in run("walls", outline=finned, code=2).stderr


@pytest.mark.parametrize("whisker", [
    [5 + 2j, 9 + 2j, 5 + 2j], [5 + 2j, 7 + 4j, 9 + 4j, 7 + 4j, 5 + 2j],
    [5 + 2j, 9 + 2j, 7 + 2j, 5 + 2j], [5 + 2j, 2 + 2j, 5 + 2j]])
@pytest.mark.parametrize("base", [1, 0.002])
def test_a_whisker_is_not_widened_into_a_wedge(whisker, base):
    points = np.array([0, 5, 5 + (2 - base) * 1j, *whisker, 5 + (2 + base) * 1j, 5 + 4j, 4j])
    assert "no thickness" in run("walls", outline=save_points(points), code=2).stderr


def test_a_cusp_whose_sides_rounding_has_joined_is_opened():
    zeta = -0.05 + 1.05 * circle(200)
    points = np.round((zeta + 1 / zeta) / 4, 4)
    wall, notes = wall_and_notes(points)
    assert "sides of a tip" in notes and enclosed(wall) == pytest.approx(enclosed(points), 1e-3)


def test_steps_beside_an_arc_are_no_staircase():
    steps = np.concatenate([np.array([0, 1]) + k * (1 + 1j) for k in range(10)])
    points = np.r_[steps, arc(40, 45, 225, 5 + 5j, 50 ** 0.5)[:-1]]
    wall, notes = wall_and_notes(points)
    assert "smoothed" not in notes and distances(points, wall).max() < 1e-13


def test_a_contour_of_a_grey_image_is_smoothed():
    points = traced(30 * ellipse(circle(500), 0.6), "middles")
    across = np.where(points.real % 1 == 0, 1j, 1)
    wall, notes = wall_and_notes(points + 0.1 * across * np.sin(np.arange(len(points)) ** 2))
    assert "pixels are smoothed" in notes
    assert distances(wall, 30 * ellipse(circle(500), 0.6)).max() < 0.7


@pytest.mark.parametrize("count,decimals", [(200, 3), (5000, 5)])
def test_the_scatter_of_rounded_points_is_smoothed(count, decimals):
    points, exact = blob(count)
    name = save_points(np.round(points, decimals))
    assert "rounding is smoothed" in run("walls", outline=name).stderr
    assert area(outline=name)["area"] == pytest.approx(exact, 10.0 ** -decimals)


def test_a_sweep_records_the_points_and_not_the_smoothed_curve():
    points = traced(12 * ellipse(circle(200), 0.6), "middles") + 100 + 50j
    run("sweep", outline=save_points(points), tilt="0,1deg", output="map.h5")
    stored = load_sweep("map.h5").outlines[:, 2:] @ [1, 1j]
    assert list(stored) == list(np.roll(points, -np.argmax(points)))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(40))
def test_any_traced_blob_is_done(seed):
    random = np.random.default_rng(seed)
    z = circle(720)
    waves = sum((random.normal(0, 0.2 / k, 2) @ [1, 1j] * z ** k).real for k in range(2, 7))
    shape = -fish(200) if seed % 4 == 0 else z * np.exp(waves)
    points = traced(10 ** random.uniform(1.2, 2.7) * shape * np.exp(1j * seed), STYLES[seed % 2])
    found = area(outline=save_points(points))
    assert found["area"] == pytest.approx(found["added_mass"], 1e-6)
