"""The flow past outlines."""
import os
from pathlib import Path

import numpy as np
import pytest
from runs import DONE, ENGINES, area, columns, datasets, refusal, run
from shapes import blob, circle, joukowski, naca, save_points

from driftplot import load_sweep
from driftplot.cli import main
from driftplot.program import cell_arrangement

POLYGONS = {3: 2.0538526925, 4: 2.3768792305, 6: 2.7243061688, 8: 2.8840740196}


def assert_right(found, exact, allowed=1e-6):
    assert found["status"] == "done"
    assert abs(found["area"] - exact) <= max(found["area_error"], (allowed - 1e-6) * exact)


@pytest.mark.parametrize("sides", POLYGONS)
def test_regular_polygons_at_any_tilt(sides):
    for tilt in ("0", "17deg", "-100deg"):
        assert_right(area(outline=save_points(circle(sides)), tilt=tilt), POLYGONS[sides])


@pytest.mark.sanitize
@pytest.mark.parametrize("engine", ENGINES)
def test_both_engines_run_on_an_outline_and_its_digits_are_told(engine):
    keys = dict(outline=save_points(circle(4)), engine=engine)
    done = run("area", **keys)
    assert ("digits" in done.stderr) == (engine == "cvode")
    assert_right(area(**keys), POLYGONS[4])


def test_a_foil_with_a_cusp():
    points, exact = joukowski(400)
    assert_right(area(outline=save_points(points)), exact)


@pytest.mark.parametrize("count", [200, 10000])
def test_a_smooth_curve(count):
    points, exact = blob(count)
    assert_right(area(outline=save_points(points)), exact, 2e-6)


def test_a_circle_as_an_outline_is_a_circle():
    name = save_points(circle(300))
    assert_right(area(outline=name, dx=3, dy=1), area(dx=3, dy=1)["area"])
    for command, keys, result in (("mixing", dict(distance=5), "fourth_moment"),
                                  ("profile", dict(y_inf=[0.01, 1]), "xi"),
                                  ("displacement", dict(at="3,0.3", distance=9), "shift_x")):
        assert columns(command, outline=name, **keys)[result] == pytest.approx(
            columns(command, aspect=1, **keys)[result], 2e-6)


def test_moving_scaling_mirroring_and_reordering_change_only_what_they_should():
    upper, lower = naca(25, 0.04)
    points = np.r_[upper[::-1], lower[1:]]
    first = area(outline=save_points(points))
    for changed, keys, scale, skew, lift in (
            (np.roll(points[::-1], 7), {}, 1, 1, 0), (points + 40 - 7j, {}, 1, 1, -7),
            (np.r_[points, points[0]], dict(radius=3), 3, 1, 0), (1000 * points, {}, 1000, 1, 0),
            (points, dict(mirror="yes"), 1, -1, 0), (-1j * points, dict(tilt="90deg"), 1, 1, 0)):
        found = area(outline=save_points(changed), **keys)
        assert found["area"] == pytest.approx(scale ** 2 * first["area"], 1e-6)
        assert found["added_mass_xy"] == pytest.approx(
            skew * scale ** 2 * first["added_mass_xy"], 1e-5)
        assert np.ravel(found["dividing_heights"]) == pytest.approx(
            scale * np.ravel(first["dividing_heights"]) + lift, abs=1e-6 * scale)


def source_sheet_velocity(walls, points):
    """u - iv by a boundary integral equation of the second kind, with the trapezoidal rule."""
    def derivative(z):
        k = np.fft.fftfreq(len(z), 1 / len(z))
        return np.fft.ifft(1j * k * np.fft.fft(z)) * 2 * np.pi / len(z)

    z = np.concatenate(walls)
    dz = np.concatenate([derivative(wall) for wall in walls])
    d2z = np.concatenate([derivative(derivative(wall)) for wall in walls])
    normal = -1j * dz / abs(dz)
    matrix = (normal[:, None] * abs(dz) / (z[:, None] - z + np.eye(len(z)))).real / (2 * np.pi)
    np.fill_diagonal(matrix, 0.5 + (d2z / dz).imag / (4 * np.pi))
    strength = np.linalg.solve(matrix, normal.real)
    return (strength * abs(dz) / (points[:, None] - z)).sum(axis=1) / (2 * np.pi)


def test_an_integral_equation_gives_the_same_field():
    kidney = circle(800) * (1 + 0.3 * circle(800).real + 0.2 * (circle(800) ** 2).imag)
    os.mkdir("school")
    save_points(kidney, "school/kidney.dat")
    Path("school/table.csv").write_text(
        "x,y,radius,aspect,tilt,outline\n0,0,1,,40deg,kidney.dat\n-2.5,1,1,0.5,0,\n")
    ellipse = -2.5 + 1j + circle(400).real + 0.5j * circle(400).imag
    found = columns("velocity", cylinders="school/table.csv", x=[-4, -1.2, 1.7], y=[-1, 0.4, 1.8])
    wanted = source_sheet_velocity([kidney * np.exp(1j * np.radians(40)), ellipse],
                                   found["x"] + 1j * found["y"])
    assert np.abs(found["u"] - 1j * found["v"] - wanted).max() < 1e-7


def test_single_paths_near_a_wall_are_right_or_flagged():
    name, heights = save_points(circle(3)), np.geomspace(1e-6, 0.1, 6)
    rough, fine = (np.genfromtxt(run("profile", outline=name, y_inf=heights, tolerance=tolerance,
                                     format="csv", code=(0, 3)).stdout.splitlines(),
                                 delimiter=",", names=True) for tolerance in (1e-6, 1e-8))
    assert np.all(np.abs(rough["xi"] - fine["xi"]) <= rough["xi_error"] + fine["xi_error"])
    assert np.all(rough["xi_error"][2:] <= 1e-6 * rough["xi"][2:])


def test_the_moments_of_a_triangle_are_within_the_tolerance():
    found = columns("mixing", outline=save_points(circle(3)), distance=[1e-7, 1000])
    assert found["mixing"][0] / 1e-7 == pytest.approx(POLYGONS[3], 1e-5)
    assert found["fourth_moment"][1] == pytest.approx(34.135062, 1e-6)  # by a far finer field


def test_a_sweep_holds_its_points():
    save_points(blob(60)[0], "blob.dat")
    Path("table.csv").write_text("x,y,area,outline\n0,0,2,blob.dat\n-2,2,1,\n")
    keys = dict(cylinders="table.csv", rotation="0,50deg", mirror="yes", output="map.h5")
    run("sweep", ranks=2, **keys)
    assert list(datasets("map.h5")["status"]) == [DONE, DONE]
    run("sweep", **keys)
    save_points(blob(61)[0], "blob.dat")
    assert "outlines" in run("sweep", code=2, **keys).stderr
    os.remove("blob.dat")
    os.remove("table.csv")
    sweep = load_sweep("map.h5")
    stored = cell_arrangement(sweep, (0, 1))
    assert stored.run("area")["area"] == pytest.approx(sweep.area[0, 1], 1e-6)
    assert sweep.own_area == pytest.approx(3)
    assert main(["bodies", "map.h5", "--cell", "50deg", "--output", "bodies.png"]) == 0


@pytest.mark.sanitize
@pytest.mark.parametrize("points,keys,cause", [
    ([0, 1, 1j, 1 + 1j], {}, "between lines 2 and 3"), ([0, 1], {}, "lines 1 to 2"),
    ([0, 1, 2, 3], {}, "no area"), (circle(4), dict(dx=1, dy=0), "bodies 1 and 2"),
    (circle(4), dict(aspect=2), "would do nothing"), (circle(20010), {}, "limit of 20000")])
def test_refusals(points, keys, cause):
    said = run("area", outline=save_points(points), code=2, **keys).stderr
    assert cause in said.splitlines()[-1]


def test_a_body_within_another_is_refused():
    save_points(circle(4), "square.dat")
    Path("table.csv").write_text("x,y,radius,outline\n0,0,5,square.dat\n1,0,1,\n")
    assert "overlap" in run("area", cylinders="table.csv", code=2).stderr
    assert "nowhere.dat" in refusal("area", outline="nowhere.dat")
