"""Schools of ellipses and outlines, whose fields are multipoles and tiles."""
from pathlib import Path

import numpy as np
import pytest
from runs import (area, assert_same_bits, columns, on_all_cores, record, run, save_table,
                  stopped_jobs)
from shapes import circle, joukowski, save_points

from bench.schools import random_school, save_shapes


def assert_within_estimate(found, tolerance):
    assert found["status"] == "done"
    assert abs(found["area"] - found["added_mass"]) <= found["area_error"]
    assert found["area_error"] <= tolerance * found["area"]


def foils(count):
    return dict(cylinders=save_shapes(Path("foils.csv"), count), radius=0.45,
                outline=save_points(joukowski(100)[0]))


@pytest.mark.sanitize
def test_ellipses_that_are_all_but_circles_are_the_school_of_circles():
    keys = dict(cylinders=save_table(random_school(40)), tolerance=1e-9)
    circles, ellipses = area(**keys), area(aspect=1 - 1e-13, **keys)
    assert_within_estimate(ellipses, 1e-9)
    for name in ("added_mass", "added_mass_xy", "added_mass_yy", "dividing_heights"):
        assert ellipses[name] == pytest.approx(circles[name], rel=1e-11, abs=1e-11)
    keys.update(x="linspace(-3, 30, 9)", y=-1.5, distance=7)
    assert columns("displacement", aspect=1 - 1e-13, **keys)["shift_x"] == pytest.approx(
        columns("displacement", **keys)["shift_x"], abs=1e-8)


def random_shapes(seed):
    """Ellipses of any size and thinness, and for odd seeds foils and hexagons among them."""
    draw = np.random.default_rng(seed)
    count, lines = draw.integers(6, 25), ["x,y,radius,aspect,tilt (deg),outline"]
    places, reaches = np.empty(0, complex), np.empty(0)
    origin, side = draw.choice([0, 1e3]), np.sqrt(count * draw.uniform(8, 60))
    while len(places) < count:
        place, reach = complex(*draw.uniform(0, side, 2)), 10 ** draw.uniform(-0.7, 0.2)
        if np.any(np.abs(places - place) < 1.02 * (reaches + reach)):
            continue
        places, reaches = np.append(places, place), np.append(reaches, reach)
        file = draw.choice(["", "", "foil.dat", "hexagon.dat"]) if seed % 2 else ""
        aspect = "" if file else 10 ** draw.uniform(-2, 0)
        lines.append(f"{origin + place.real},{place.imag},{reach},{aspect},"
                     f"{draw.uniform(0, 360)},{file}")
    Path(f"{seed}.csv").write_text("\n".join(lines) + "\n")
    return dict(cylinders=f"{seed}.csv", tolerance=10 ** draw.uniform(-5 if seed % 2 else -9, -3))


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 400), marks=pytest.mark.long)])
def test_random_schools_obey_darwins_theorem(seeds):
    save_points(joukowski(100)[0] / 2.05, "foil.dat")
    save_points(circle(6), "hexagon.dat")
    cases = [random_shapes(seed) for seed in seeds]
    for keys, found in zip(cases, on_all_cores(lambda keys: area(**keys), cases)):
        assert_within_estimate(found, keys["tolerance"])


def test_both_engines_and_all_instruction_sets_agree_on_tiles():
    keys = dict(y_inf="1.3,4.1", tolerance=1e-4, **foils(3))
    widest, avx2, plain = (columns("profile", env={"DRIFT_ISA": name}, **keys)["xi"]
                           for name in ("avx512", "avx2", "baseline"))
    assert np.array_equal(widest, avx2)
    assert plain == pytest.approx(widest, 2e-4)
    assert columns("profile", engine="cvode", **keys)["xi"] == pytest.approx(widest, 2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [None, 2])
def test_a_solve_that_outlasts_a_job_goes_on_in_the_next(ranks):
    keys = dict(tolerance=1e-4, threads=1, **foils(100))
    said = list(stopped_jobs(output="parts.h5", ranks=ranks, **keys))
    assert any("0 paths saved of unfinished ones, and their fields" in text for text in said)
    run("sweep", output="whole.h5", **keys)
    assert_same_bits("parts.h5", "whole.h5")
    assert not Path("parts.h5.partial").exists()


@pytest.mark.slow
def test_a_dry_run_does_not_wait_for_a_long_solve():
    said = run("sweep", "--dry-run", tolerance=1e-9, **foils(1000)).stderr
    assert "had followed no path" in said and "1000 outlines" in said
    assert record("sweep", "--dry-run", dx="1,2", **foils(3))["sampled_cells"] == 2
