"""No error exceeds its estimate: in hard cases, and in the random trials of the margins."""
import warnings

import numpy as np
import pytest
from runs import area, columns, save_table

from darwindrift import Body, Flow, Outline
from margins.trials import TRIALS


def assert_covered(trial, count, first_seed):
    for label, case in TRIALS[trial].cases(count, first_seed):
        assert case.judge()[0] <= 1, label


@pytest.mark.parametrize("trial", TRIALS)
def test_a_few_cases_of_each_trial(trial):
    assert_covered(trial, max(1, TRIALS[trial].count // 20), 0)


@pytest.mark.slow
@pytest.mark.parametrize("bodies", ["pairs", "spheres", "spheroids"])
def test_three_hundred_volumes(bodies):
    trial = f"space: volumes of {bodies}"
    assert_covered(trial, TRIALS[trial].count, 0)


@pytest.mark.slow
@pytest.mark.parametrize("trial", ["tracks: shifts", "tracks: mixing"])
def test_two_hundred_random_tracks(trial):
    assert_covered(trial, 200, 0)


@pytest.mark.long
@pytest.mark.parametrize("trial", TRIALS)
def test_cases_that_the_margins_were_not_fitted_to(trial):
    assert_covered(trial, 3 * TRIALS[trial].count, 1_000_000)


def test_a_step_whose_own_estimate_vanishes_by_chance():
    assert_covered("tracks: shifts", 1, 262)


def test_such_a_step_beside_a_squirmer():
    place = -0.41556048038240073, 0.9236153356107757, 0.1296717468434403
    loose, tight = (columns("displacement", squirmer=-2, at=",".join(map(str, place)), distance=1,
                            tolerance=tolerance) for tolerance in (1e-5, 1e-10))
    change = [loose[f"shift_{axis}"] - tight[f"shift_{axis}"] for axis in "xyz"]
    assert np.linalg.norm(change) < loose["shift_error"][0]


def test_a_drift_half_way_between_distant_cylinders():
    found = columns("profile", dx=0, dy=1000, y_inf=500, engine="fast")
    assert abs(found["xi"][0] - 2.513264069858e-8) < found["xi_error"][0] + 1e-20


def test_the_fourth_moment_of_a_pair_nearly_in_tandem():
    found = Flow.cylinders([(0, 0, 1), (-2.009999, 0.00201, 1)]).mixing(30)
    assert found.status == "done"
    assert abs(found.fourth_moment - 925.429966) < found.fourth_moment_error


@pytest.mark.parametrize("tolerance", [0.5, 0.03, 1e-3])
def test_the_peak_of_a_distribution_at_a_loose_tolerance(tolerance):
    loose, tight = (Flow.pair(4.5, 4, tolerance=value).distribution(0.15, 0.0012, [0, 1e-4, 0.01])
                    for value in (tolerance, 1e-5))
    assert loose.status == "done" and np.all(np.abs(loose.pdf - tight.pdf) < loose.pdf_error)


@pytest.mark.parametrize("engine", ["cvode", "fast"])
def test_an_estimate_is_no_share_of_the_tolerance(engine):
    flow = Flow.pair(3, 1, engine=engine, tolerance=0.5)
    found = flow.area()
    assert found.area_error / 5 < abs(found.area - found.added_mass) < found.area_error
    assert flow.profile(30.0).xi_error < 1e-4 * flow.profile(30.0).xi


def test_the_papers_rule_near_contact():
    found = area(separation=2.01, angle=0, rule="paper", engine="fast", code=3)
    assert abs(found["area"] - found["added_mass"]) < found["area_error"]
    narrow = save_table([(0, 0, 1), (0, 2.0001, 1)])
    assert area(cylinders=narrow, rule="paper", paper_eta=1e-3, paper_step=0.3,
                code=3)["area_error"] is None  # no particle starts in the gap


def test_an_outlines_nodes_count_the_error_of_its_field():
    square = [Body(0, 0, tilt=0.35, outline=Outline([(1, 1), (-1, 1), (-1, -1), (1, -1)]))]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        nodes = Flow.bodies(square).profile()
        clear = np.abs(nodes.offset) > 1e-4
        exact = Flow.bodies(square, tolerance=1e-8).profile(nodes.y_inf[clear])
    assert np.all(np.abs(nodes.xi[clear] - exact.xi) <= nodes.xi_error[clear] + exact.xi_error)
    assert np.all(nodes.status[clear] == "done")


def test_a_profiles_nodes_have_their_own_errors():
    flow = Flow.pair(2.3, 0.4, engine="fast", tolerance=1e-5)
    nodes = flow.profile()
    clear = np.abs(nodes.offset) > 1e-4  # so that y_inf holds the offset's digits
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        exact = Flow.pair(2.3, 0.4, engine="fast", tolerance=1e-11).profile(nodes.y_inf[clear])
    assert np.all(np.abs(nodes.xi[clear] - exact.xi) <= nodes.xi_error[clear] + exact.xi_error)


@pytest.mark.parametrize("trial, seed", [
    ("drifts of pairs", 491), ("drifts of pairs", 565), ("drifts of pairs", 515),
    ("shifts of pairs", 42), ("areas of circles", 40),
    ("moments of outlines", 118), ("moments of outlines", 235)])
def test_the_cases_that_each_need_a_part_of_their_estimate(trial, seed):
    """CVODE's steps in a deep gap; a tail past distant bodies; the rounding of their heights and
    places, and of scattered circles; a passage's share of the misfit; and an extrapolation whose
    first change is small by chance."""
    assert_covered(trial, 1, seed)


def test_an_endless_passage_ends_at_a_tight_tolerance():
    """It is followed to |z| = 1e15, where any bias in MPFR's rounding would exceed the velocity."""
    flow = Flow.pair(4.055627712413762 * np.cos(0.43785828548325245),
                     4.055627712413762 * np.sin(0.43785828548325245), engine="cvode",
                     tolerance=6e-11)
    found = flow.shifts(0.705665076813494, 2.271602686775279, np.inf)
    assert found["error"] < 6e-11 * abs(found["x"])
