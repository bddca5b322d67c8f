"""Every measurement on the tracer engine prints the same bits on one thread and on three."""
import numpy as np
import pytest
from runs import DATA, run

from bench.swimmers import wandering_school

pytestmark = [pytest.mark.sanitize, pytest.mark.races]

PAIR = dict(dimensions=3, separation=3, angle="30deg")
SQUIRMER = dict(squirmer=-3)
GRID = dict(x="linspace(-4, 5, 30)", y="linspace(-3, 4, 20)")
LOOSE = dict(tolerance=1e-2)


def assert_same_output(command, **keys):
    one, three = (run(command, **keys, threads=threads).stdout for threads in (1, 3))
    assert one == three and "done" in one


@pytest.mark.parametrize("flow", [PAIR, SQUIRMER], ids=["pair", "squirmer"])
@pytest.mark.parametrize("command, keys", [
    ("mixing", dict(distance=2, **LOOSE)),
    ("distribution", dict(distance=1, density=1e-2, shift="0.1,0.2", **LOOSE)),
    ("displacement", dict(distance=3, z=0.3, **GRID, **LOOSE)),
    ("profile", dict(y_inf="linspace(-3, 4, 600)", z_inf=0.4, **LOOSE)),
    ("velocity", dict(z=0.3, **GRID)),
    ("trace", dict(y0="linspace(2, 5, 7)", z0=1.5, points=9)),
    ("trace", dict(y_inf="linspace(-2, 2, 300)", z_inf=0.5, points=2, **LOOSE))])
def test_steady_flows(flow, command, keys):
    assert_same_output(command, **flow, **keys)


@pytest.mark.parametrize("separation", [3, 2.05], ids=["apart", "with a window in the gap"])
def test_the_volume(separation):
    assert_same_output("volume", separation=separation, angle="3deg", **LOOSE)


@pytest.mark.parametrize("model", ["full", "none"])
@pytest.mark.parametrize("file", ["three", "space"])
@pytest.mark.parametrize("command, keys", [
    ("displacement", dict(duration="-1,0.3,1", **GRID, **LOOSE)),
    ("velocity", GRID),
    ("trace", dict(at="2,6", points=7)),
    ("mixing", dict(duration=1, tolerance=0.1))])
def test_tracks(model, file, command, keys):
    if file == "space" and "at" in keys:
        keys = {**keys, "at": "2,6,1"}
    assert_same_output(command, tracks=DATA / f"tracks/{file}.csv", interaction=model, start=2,
                       **keys)


@pytest.mark.parametrize("model, bodies, samples", [("none", 300, 4), ("full", 3, 120)])
def test_more_tracks_or_samples_than_the_threads_take_at_once(model, bodies, samples):
    np.save("tracks.npy", wandering_school(bodies, samples, 10 * bodies ** 0.5 + 20, sight=5))
    assert_same_output("displacement", tracks="tracks.npy", interaction=model,
                       x="linspace(0, 30, 10)", y="linspace(0, 30, 5)", **LOOSE)
