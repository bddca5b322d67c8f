"""Flows in space against exact results, independent tables and identities."""
import re

import numpy as np
import pytest
from runs import DATA, ENGINES, columns, record, reference, refusal, run, save_table
from scipy.integrate import quad
from scipy.special import zeta

PAIR = dict(dimensions=3, separation=3, angle="30deg")
THREE = np.array([[0, 0, 0, 1], [-3.4, 0.5, 0.3, 0.8], [1, -2, 3, 1.4]])


def volume(**keys):
    return record("volume", **keys)


def rows(command, **keys):
    """By JSON, which keeps the statuses."""
    found = record(command, **keys)
    return {name: np.array([row[name] for row in found]) for name in found[0]}


def flow_keys(name):
    """Of a flow as the tables name it."""
    if (DATA / f"spheres/{name}.csv").exists():
        return dict(spheres=DATA / f"spheres/{name}.csv")
    keys = dict(re.findall(r"(\w+)=(\S+)", name))
    return dict(dimensions=3, **{key.replace("r", "separation") if key == "r" else key: value
                                 for key, value in keys.items()})


def assert_volume(found, wanted, tolerance, known_to=1e-9):
    assert found["status"] == "done" and found["volume_error"] <= tolerance * found["volume"]
    assert abs(found["volume"] - wanted) <= found["volume_error"] + known_to * wanted
    assert found["added_mass"] == pytest.approx(wanted, max(known_to, tolerance / 100))


# ---- Volumes

@pytest.mark.sanitize
@pytest.mark.parametrize("engine", ENGINES)
def test_one_sphere(engine):
    found = volume(engine=engine, tolerance=1e-9)
    assert_volume(found, 2 * np.pi / 3, 1e-9, 1e-15)
    assert found["engine"] == engine and found["volume_ratio"] == pytest.approx(1, 1e-9)
    assert found["mixing"] / 6 == pytest.approx(0.266384, abs=5e-7)


@pytest.mark.parametrize("row", reference("sphere_pair_volume"),
                         ids=lambda row: "-".join(list(row.values())[:2]))
def test_a_pair_from_contact_outwards(row):
    found = volume(separation=row["separation"], angle=row["angle (deg)"] + "deg")
    assert_volume(found, float(row["volume"]), 1e-6, 10. ** (3 - len(row["volume"])))
    in_tandem = row["angle (deg)"] == "0" and float(row["separation"]) < 2.2
    assert (found["gap_share"] > 0) == in_tandem and found["gap_share"] < 0.03


def test_the_coefficients_at_contact():
    found = volume(separation=2, angle=0)
    assert found["volume"] * 3 / (8 * np.pi) == pytest.approx(9 * zeta(3) / 8 - 1, 1e-6)
    assert found["added_mass_zz"] * 3 / (8 * np.pi) == pytest.approx(0.621024, abs=1e-6)
    assert found["mixing_status"] == "inexact" and found["mixing_error"] is None
    assert "2% of the volume is that of fluid in gaps" in run("volume", dx=2, dy=0).stderr


@pytest.mark.parametrize("angle", [0, 30, 90])
def test_eight_digits_when_asked(angle):
    along, across = 3.74662739469, 4.42854093245
    assert_volume(volume(separation=3, angle=f"{angle}deg", tolerance=1e-8),
                  along + (across - along) * np.sin(np.radians(angle)) ** 2, 1e-8, 1e-10)


@pytest.mark.parametrize("separation, angle", [(2, 0.01), (2, 1), (2.05, 0.3), (2.1, 3), (2.2, 1)])
def test_pairs_nearly_in_tandem(separation, angle):
    found = volume(separation=separation, angle=f"{angle}deg", tolerance=1e-4)
    assert_volume(found, found["added_mass"], 1e-4)


@pytest.mark.parametrize("row", reference("sphere_volume") + reference("spheroid_group_volume"),
                         ids=lambda row: row["table"])
def test_groups(row):
    assert_volume(volume(**flow_keys(row["table"])), float(row["volume"]),
                  1e-6 if row["table"] == "unequal_pair" else 1e-4,
                  1e-9 if len(row["volume"]) > 9 else 2e-5)


@pytest.mark.parametrize("row", reference("spheroid_volume"),
                         ids=lambda row: "-".join(list(row.values())[:2]))
def test_lone_spheroids(row):
    found = volume(aspect=row["aspect"], tilt=row["tilt (deg)"] + "deg")
    assert_volume(found, float(row["volume"]), 1e-6)
    assert found["volume_ratio"] == pytest.approx(1, 1e-6)


@pytest.mark.parametrize("aspect", [0.5, 0.1])
def test_lambs_coefficients(aspect):
    e = np.sqrt(1 - aspect ** 2)
    alpha = 2 * (1 - e * e) / e ** 3 * (np.arctanh(e) - e)
    found, own = volume(aspect=aspect), 4 * np.pi / 3 * aspect ** 2
    assert found["volume"] / own == pytest.approx(alpha / (2 - alpha), 1e-6)
    assert found["added_mass_yy"] / own == pytest.approx((2 - alpha) / (2 + alpha), 1e-12)


@pytest.mark.sanitize
def test_both_engines_agree_on_a_group():
    fast, adams = (volume(spheres=save_table(THREE), engine=engine, tolerance=1e-3)
                   for engine in ("fast", "cvode"))
    assert fast["volume"] != adams["volume"]
    for found in fast, adams:
        assert_volume(found, 8.9995205298, 1e-3)


@pytest.mark.parametrize("group, wanted", [
    ("two_bubbles", 3.1472), ("unequal_pair", 2.331615), ("tetrahedron", 8.405059)])
def test_every_instruction_set_gives_the_volume(group, wanted):
    widest, avx2, plain = (volume(env={"DRIFT_ISA": name}, tolerance=1e-3, **flow_keys(group))
                           for name in ("avx512", "avx2", "baseline"))
    assert widest == avx2
    assert_volume(plain, wanted, 1e-3, 2e-5)


def test_a_gap_among_three_spheres():
    table = save_table([[0, 0, 0], [-2.1, 0, 0], [1, 3.5, 1]])
    found = volume(spheres=table, tolerance=1e-3)
    assert_volume(found, found["added_mass"], 1e-3)
    assert 0.01 < found["gap_share"] < 0.03


@pytest.mark.slow
@pytest.mark.parametrize("small, gap, x", [(0.001, 1e-4, 0), (0.01, 2e-3, 0), (1, 0, 0.05)])
def test_a_gap_that_the_harmonics_miss_is_flagged(small, gap, x):
    """A third sphere takes a pair from its own solver. Far from the gap the field is still good."""
    pair = [[0, 0, 0, small], [0, small + gap + 1, 0, 1]]
    keys = dict(x=[x, 6], y=[small + gap / 2, 3], paired="yes", tolerance=1e-2)
    right = rows("velocity", spheres=save_table(pair), **keys)
    found = rows("velocity", spheres=save_table([*pair, [0, 0, 1000, small]]), code=3, **keys)
    assert list(found["status"]) == ["inexact", "done"]
    assert found["u"][1] == pytest.approx(right["u"][1], 1e-3)


def test_a_small_sphere_beside_a_large_one():
    pair = [[0, 0, 0, 0.2], [0, 1.4, 0, 1]]
    found, right = (rows("velocity", spheres=save_table(table), at="0.1,0.3,0", tolerance=1e-4)
                    for table in ([*pair, [0, 0, 1000, 1]], pair))
    assert found["u"] == pytest.approx(right["u"], abs=1e-5)


# ---- Single particles

@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", dict.fromkeys(row["flow"] for row in reference("space_drift")))
def test_drifts_and_shifts(name, engine):
    keys = dict(flow_keys(name), engine=engine, tolerance=1e-8)
    table = [row for row in reference("space_drift") if row["flow"] == name]
    wanted = {key: np.array([float(row[key]) for row in table]) for key in list(table[0])[1:]}
    found = columns("profile", y_inf=wanted["y_inf"], z_inf=wanted["z_inf"], paired="yes", **keys)
    for key in wanted:
        assert found[key] == pytest.approx(wanted[key], rel=1e-8, abs=1e-10)
    for row in reference("space_shift"):
        if row["flow"] == name:
            found = columns("displacement", at=",".join(row[key] for key in "xyz"),
                            distance=row["distance"], **keys)
            for key in ("shift_x", "shift_y", "shift_z"):
                assert found[key][0] == pytest.approx(float(row[key]), rel=1e-8, abs=1e-10)


def test_a_distant_drift_keeps_its_digits():
    """Far out xi is the integral of |u|^2 along a straight line."""
    found = rows("profile", dimensions=3, y_inf=[1e3, 1e6], tolerance=1e-8)
    assert found["xi"] * [1e15, 1e30] == pytest.approx(9 * np.pi / 64, 1e-8)
    found = rows("trace", dimensions=3, y0=1e4, points=1)
    assert found["xi"] * 1e20 == pytest.approx(9 * np.pi / 64, 1e-6)


def displace(points, distance, **keys):
    found = columns("displacement", x=points[:, 0], y=points[:, 1], z=points[:, 2], paired="yes",
                    distance=distance, tolerance=1e-9, **keys)
    return points + np.c_[found["shift_x"], found["shift_y"], found["shift_z"]]


@pytest.mark.sanitize
@pytest.mark.parametrize("keys", [PAIR, dict(squirmer=3), flow_keys("three_krill")], ids=str)
def test_a_passage_keeps_volume_and_is_undone_by_its_reverse(keys):
    start, step, distance = np.array([4.1, 0.5, -0.4]), 1e-4, 7.5
    points = start + step * np.r_[np.eye(3), -np.eye(3)]
    ends = displace(points, distance, **keys)
    assert np.abs(ends - points).max() > 0.01
    assert np.linalg.det((ends[:3] - ends[3:]) / (2 * step)) == pytest.approx(1, abs=2e-5)
    gone = np.array([distance, 0, 0])
    assert displace(ends - gone, -distance, **keys) + gone == pytest.approx(points, abs=1e-8)


def test_moving_turning_mirroring_reordering_and_scaling():
    c, s = np.cos(0.7), np.sin(0.7)
    points = np.array([[4, 0.3, 0.2], [0.5, 1.4, -1.1]])
    shifts = displace(points, 10, spheres=save_table(THREE)) - points
    first = volume(spheres=save_table(THREE))
    for matrix, offset in [(np.eye(3), np.array([3e4, -2e3, 1e5])), (np.diag([1, -1, 1]), 0),
                           (np.array([[1, 0, 0], [0, c, -s], [0, s, c]]), 0),
                           (1e-6 * np.eye(3), 0)]:
        scale = matrix[0, 0]
        table = save_table(np.c_[THREE[:, :3] @ matrix.T + offset, scale * THREE[:, 3]][::-1])
        starts = points @ matrix.T + offset
        assert (displace(starts, 10 * scale, spheres=table) - starts) == pytest.approx(
            shifts @ matrix.T, abs=1e-8 * scale)
        found = volume(spheres=table)
        assert_volume(found, first["added_mass"] * scale ** 3, 1e-4, 1e-7)
        assert abs(found["mixing"] / scale ** 4 - first["mixing"]) <= (
            found["mixing_error"] / scale ** 4 + first["mixing_error"])


def test_a_pitch_is_a_tilt_turned_about_x():
    tilted = columns("profile", dimensions=3, aspect=0.5, tilt="40deg", y_inf=0.7, z_inf=-0.4)
    pitched = columns("profile", dimensions=3, aspect=0.5, pitch="40deg", y_inf=0.4, z_inf=0.7)
    assert np.r_[pitched["xi"], pitched["shift_z"], -pitched["shift_y"]] == pytest.approx(
        np.r_[tilted["xi"], tilted["shift_y"], tilted["shift_z"]], abs=1e-7)


def test_velocities():
    found = rows("velocity", dimensions=3, x=[0, 2], y=[0, 1], z=[0, 3])
    assert list(found["status"]) == ["overlap"] + 7 * ["done"] and found["u"][0] is None
    assert list(found["z"]) == 4 * [0] + 4 * [3]
    r = np.c_[found["x"], found["y"], found["z"]][1:]
    size = np.linalg.norm(r, axis=1)[:, None]
    assert np.c_[found["u"], found["v"], found["w"]][1:].astype(float) == pytest.approx(
        (3 * r[:, :1] * r / size ** 2 - [1, 0, 0]) / (2 * size ** 3), abs=1e-14)


def test_fluid_that_stays_with_the_bodies():
    pushed = columns("displacement", dimensions=3, at="2,0,0", distance=[20, 1000])
    assert pushed["shift_x"] == pytest.approx([19, 999], 1e-6) and not pushed["shift_y"].any()
    assert columns("profile", dimensions=3, y_inf=0)["xi"][0] == np.inf
    ahead, behind = columns("displacement", dimensions=3, x=[2, -2], y=0, distance="inf")["shift_x"]
    assert ahead == np.inf
    assert behind == pytest.approx(quad(lambda r: 1 / (r ** 3 - 1), 2, np.inf)[0], abs=1e-6)
    found = columns("displacement", squirmer=-5, at="1.3,0.5,0", distance=[1000, np.inf])
    assert abs(found["shift_x"][0] - 1000) < 1.5 and found["shift_x"][1] == np.inf


@pytest.mark.sanitize
@pytest.mark.parametrize("engine", ENGINES)
def test_a_trace_from_either_start(engine):
    keys = dict(PAIR, engine=engine, tolerance=1e-8)
    path = columns("trace", y_inf=0.7, z_inf=-0.4, points=50, **keys)
    assert len(path) == 50 and np.all(np.diff(path["t"]) > 0) and 0 in path["t"]
    assert path["xi"][0] == pytest.approx(0.461667141, 1e-8)
    again = columns("trace", y0=path["y0"][0], z0=path["z0"][0], times=path["t"], **keys)
    for name in path.dtype.names[:-1]:
        assert again[name] == pytest.approx(path[name], abs=1e-7), name
    start = np.array([[0, path["y0"][0], path["z0"][0]]])
    assert displace(start, path["t"][-1], **PAIR)[0] == pytest.approx(
        [path[name][-1] for name in "xyz"], abs=1e-7)
    assert columns("trace", dimensions=3, y0=1.2, points=1)["loops"][0] == 1


# ---- Passages

@pytest.mark.parametrize("name", dict.fromkeys(row["flow"] for row in reference("space_mixing")))
def test_mixing(name):
    table = [row for row in reference("space_mixing") if row["flow"] == name]
    found = columns("mixing", distance=",".join(row["distance"] for row in table),
                    **flow_keys(name))
    for key in ("mixing", "fourth_moment"):
        assert found[key] == pytest.approx([float(row[key]) for row in table], 1e-6)


@pytest.mark.sanitize
@pytest.mark.parametrize("engine", ENGINES)
def test_the_limits_of_a_passage(engine):
    found = columns("mixing", dimensions=3, distance=[0, 1e-8, 1e9, np.inf], density=1e-3,
                    engine=engine)
    assert found["mixing"][:2] == pytest.approx([0, 1e-8 * 2 * np.pi / 3], rel=1e-6, abs=0)
    assert found["diffusivity"][2:] == pytest.approx(0.266384e-3, abs=5e-10)


def test_a_distance_that_is_too_hard_does_not_spoil_another():
    found = rows("mixing", squirmer=0.5, distance=[100, 1e30], code=(0, 3))
    assert found["status"][0] == "done" and found["mixing"][0] == pytest.approx(5.630144, 1e-6)


def test_a_short_passage_counts_the_fluid_in_a_gap():
    found = columns("mixing", dimensions=3, dx=2, dy=0, distance=1e-6, tolerance=1e-5)
    assert found["mixing"][0] == pytest.approx(1e-6 * 8 * np.pi / 3 * (9 * zeta(3) / 8 - 1), 1e-5)
    done = run("mixing", dimensions=3, dx=2, dy=0, distance="inf", code=3)
    assert "ruled by fluid in a gap" in done.stderr


@pytest.mark.sanitize
@pytest.mark.parametrize("beta", [0.7, 0.99, -1.02, -1.2, 5])
def test_a_short_passage_counts_the_fluid_in_an_eddy(beta):
    """The integral of |u|^2 over all the fluid is 2 pi / 3 (1 + 9 beta^2 / 5)."""
    found = columns("mixing", squirmer=beta, distance=1e-8)
    assert found["mixing"][0] / 1e-8 == pytest.approx(2 * np.pi / 3 * (1 + 1.8 * beta ** 2), 1e-6)


def test_a_squirmer_whose_stagnation_point_has_no_strain():
    """A pusher is a puller run backwards."""
    first, second = (columns("mixing", squirmer=beta, distance=1, tolerance=1e-5)["mixing"]
                     for beta in (1, -1))
    assert first == pytest.approx(second, 1e-5)


def test_a_long_passage_carries_the_eddy_along():
    """Its volume is from the stream function, by a plain sum."""
    r = np.linspace(1, 4, 300001)
    edge = np.minimum(r * (r * r + r + 1) / ((r + 1) * 7.5), 1)
    eddy = np.sum(2 * np.pi * r * r * (1 - edge)) * (r[1] - r[0])
    found = columns("mixing", squirmer=5, distance=1e6, tolerance=1e-4)
    assert found["fourth_moment"][0] == pytest.approx(1e18 * eddy, 1e-3)


def test_a_squirmer_without_a_stresslet_is_the_sphere():
    for command, keys in dict(mixing=dict(distance=[1, 10]), profile=dict(y_inf=[0.1, 2]),
                              displacement=dict(at="4,0.3,0.2", distance=10)).items():
        first, second = (columns(command, **keys, **flow)
                         for flow in (dict(squirmer=0), dict(dimensions=3)))
        for name in first.dtype.names:
            if not name.endswith(("status", "error")):
                assert first[name] == pytest.approx(second[name], rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("keys", [
    pytest.param(dict(dimensions=3), marks=pytest.mark.sanitize), dict(squirmer=2),
    pytest.param(PAIR, marks=pytest.mark.slow)], ids=str)
def test_a_distribution_has_the_moments_of_its_passage(keys):
    """Its second and fourth cumulants are n L mixing / 3 and n L fourth_moment / 5."""
    n, length, shifts = 0.005, 3, np.linspace(0, 12, 6001)
    pdf = columns("distribution", distance=length, density=n, shift="linspace(0, 12, 6001)",
                  **keys)["pdf"]
    found = columns("mixing", distance=length, **keys)
    whole, second, fourth = (np.sum(pdf * shifts ** k * np.where(shifts, 2, 1)) * shifts[1]
                             for k in (0, 2, 4))
    assert whole == pytest.approx(1, 1e-6)
    assert second == pytest.approx(n * length * found["mixing"][0] / 3, 1e-4)
    assert fourth - 3 * second ** 2 == pytest.approx(n * length * found["fourth_moment"][0] / 5,
                                                     1e-2)


# ---- Bad input

@pytest.mark.sanitize
@pytest.mark.parametrize("line, cause", [
    ("volume --squirmer 1", "no volume here: a squirmer's flow is viscous"),
    ("volume --squirmer 0", "which is the sphere, give --dimensions 3"),
    ("volume --dx 3 --dy 1 --rotation 1rad", "with --spheres, and not for one body or a pair"),
    ("mixing --squirmer 1 --distance 1,inf", "no distance = inf here: a squirmer"),
    ("sweep --squirmer 0,1 --output a.h5", "nothing to measure without --distance"),
    ("sweep --squirmer 0,1 --distance inf --output a.h5", "no distance = inf"),
    ("mixing --squirmer 1 --dx 3 --distance 1", "not for a squirmer"),
    ("mixing --squirmer 1 --dimensions 2 --distance 1", "dimensions is 3"),
    ("mixing --squirmer 1e3 --distance 1", "from -100 to 100"),
    ("volume --dimensions 4", "from 2 to 3"),
    ("volume --dimensions 2 --dx 3 --dy 1", "volume needs a flow with dimensions = 3"),
    ("area --dimensions 3", "which has: volume"),
    ("volume --cylinders a.csv", "as a table with --spheres"),
    ("volume --wake 2", "not for bodies in space"),
    ("area --aspect 0.5 --pitch 1deg", "is for bodies in space, given with --dimensions 3"),
    ("volume --dx 3", "dy is missing"),
    ("volume --aspect 0.001", "aspect = 0.001 must be from 0.01 to 100"),
    ("volume --digits 30", "does not apply"),
    ("profile --dimensions 3 --y-inf 1 --rule paper", "does not apply"),
    ("sweep --dimensions 3 --profiles yes --output a.h5", "does not apply"),
    ("velocity --dx 3 --dy 1 --x 5 --y 5 --z 1", "does not apply"),
    ("profile --dx 3 --dy 1 --y-inf 1 --z-inf 1", "does not apply"),
    ("profile --dx 3 --dy 1 --y-inf 1 --paired", "paired"),
    ("profile --dimensions 3", "needs its starts"),
    ("mixing --dimensions 3 --distance 1,1e-300", "1e-300 is below the limit"),
    ("distribution --dimensions 3 --distance 1e-300 --density 0.01 --shift 0", "below the limit"),
    ("velocity --dimensions 3 --at 2,2,2 --paired", "not for --at"),
    ("velocity --dx 3 --dy 1 --at 0,2,1", "--dimensions 3"),
    ("velocity --dimensions 3 --at 2,2", "three numbers, X,Y,Z"),
    ("velocity --dimensions 3 --at 0,0.5,0.5", "inside body 1"),
    ("velocity --dimensions 3 --x 2,3 --y 1,2,3 --paired", "equally long"),
    ("trace --dimensions 3 --y0 0.5", "inside body 1"),
    ("trace --dimensions 3 --y0 2 --z-inf 1", "either --y0 and --z0"),
    ("mixing --dimensions 3 --distance 1 --density 0.2", "0.838 of space, and the most is 0.74"),
    ("volume --separation 1.5 --angle 0", "--radius 0.75, and the least separation is 2")])
def test_refusals(line, cause):
    assert cause in refusal(*line.split())


def test_two_dimensions_go_without_saying():
    assert run("area", dx=3, dy=1, engine="fast", dimensions=2).stdout == run(
        "area", dx=3, dy=1, engine="fast").stdout
