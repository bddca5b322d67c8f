"""A script as a user of release 1.1 has written it. It prints only digits that are right."""
import dataclasses
import json
import os
import pickle
import subprocess
import warnings
from pathlib import Path

import numpy as np

import darwindrift
import driftplot
from darwindrift import Body, DriftError, DriftNote, Flow, InexactWarning, Outline, open_sweep
from driftplot import Arrangement, Status, load_profile, load_sweep

UNSTEADY = ("_error", "nodes", "evaluations")


def show(label, *values, digits=8):
    words = [f"{item:.{digits}f}" if isinstance(item, float) else str(item)
             for value in values for item in np.ravel(value).tolist()]
    print(f"{label}:", *words)


def show_fields(label, result, names, digits=8):
    for name in names.split():
        value = getattr(result, name)
        show(f"{label} {name} {np.shape(value)}",
             np.all(np.asarray(value) >= 0) if name.endswith(UNSTEADY) else value,
             digits=digits - 2 * (name in ("mixing", "fourth_moment")))


def show_rows(label, rows, width, digits=8):
    """Later releases may add columns after these."""
    print(label, rows.shape, *rows.dtype.names[:width])
    for name in rows.dtype.names[:width]:
        if not name.endswith(UNSTEADY):
            show(f"  {name}", rows[name], digits=digits - 2 * name.endswith(("mixing", "moment")))


def enclosed(x, y):
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def warns(category, action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return any(issubclass(warning.category, category) for warning in caught)


def refuses(action):
    try:
        action()
    except DriftError as error:
        return isinstance(error, ValueError) and isinstance(error, driftplot.DriftError)
    return False


def make_flows():
    kite = Outline([[1, 0], [0, 0.4], [-1, 0], [0, -0.3]], curve="polygon")
    for label, flow in dict(
            polar=Flow.polar(3, "45deg", engine="fast"),
            radians=Flow.polar(separation=3, angle=0.5, engine="fast", model="series"),
            rows=Flow.cylinders([[0, 0, 1], [-4, 1, 0.5]], dx=2, rotation="10deg"),
            arrays=Flow.cylinders([[0, 0], [-4, 1]], radius=[1, 0.5], aspect=0.5, tilt=[0, 1]),
            table=Flow.from_table(Path("tracked.csv"), columns="x:XM,y:YM,diameter:Feret",
                                  missing="skip"),
            settings=Flow.from_settings("pair.conf", separation=4),
            wake=Flow(wake=1.5), ellipse=Flow(aspect=0.25, tilt="30deg")).items():
        show(label, flow.area().area, flow.dividing_heights()[0])
    for label, flow in dict(
            bodies=Flow.bodies([Body(0, 0, 1, 1, "10deg", kite), Body(-3, 1, aspect=0.5)]),
            read=Flow.bodies([Body(outline=Outline.read("egg.dat", "smooth", True))]),
            elements=Flow.bodies([Body(outline=Outline(kite.elements[0], kite.elements[0] + 2))]),
            outline=Flow(outline="kite.dat", mirror=True, tilt=0.3)).items():
        copy = pickle.loads(pickle.dumps(flow))
        show(label, copy.area().area, len(copy.walls()), digits=5)
    show("kite", kite.elements, kite.curve, digits=2)
    show("wake", enclosed(*Flow(wake=1.5).walls()[0].T), enclosed(*Flow(wake=1.5).trapped_edge().T),
         digits=2)


def measure():
    flow = Flow.pair(3, 1, engine="fast")
    show_fields("area", flow.area(),
                "area area_error added_mass mixing mixing_error dividing_heights added_mass_xx "
                "added_mass_xy added_mass_yy area_ratio nodes evaluations engine status "
                "dividing_height_error trapped_area")
    show("drift", flow.drift(2), flow.drift([[0.5], [2]]).shape, Flow.pair(3, 1).drift([2]))
    show_fields("profile", flow.profile([0.5, 2]), "y_inf y0 xi xi_error offset weight status")
    nodes = flow.profile()
    show("nodes", nodes.weight @ nodes.xi, isinstance(nodes, darwindrift.Profile))
    show_fields("trace", flow.trace(2, times=[-1, 1]), "t x y y0 y_inf xi loops status")
    show("trace", flow.trace(y_inf=2, points=7).x.shape, flow.trace(y0=2).t.shape)
    show("velocity", *flow.velocity([0, 2], 0.5), flow.stream_function([0, 2], 0.5))
    show("precise", *flow.velocity(0, 2, precise=True), flow.stream_function(0, 2, True), digits=14)
    show("displacement", *flow.displacement(5, [[0.25], [2]], distance=[10, -1]))
    shifts = flow.shifts([0, 5], 0.25, np.inf)
    show("shifts", shifts["x"], shifts["y"], shifts["error"][1] < 1e-8, shifts["status"])
    show("geometry", flow.circles(), len(flow.trapped_edge()), flow.dividing_heights()[1] < 1e-9)
    flow = Flow.pair(dx=3, dy=1, tolerance=1e-5)
    show_fields("mixing", flow.mixing([1, 10], density=0.001), "distance mixing mixing_error "
                "fourth_moment fourth_moment_error status diffusivity", digits=4)
    show("no density", flow.mixing(1).diffusivity)
    show_fields("distribution", flow.distribution(3, 0.01, [0.5, 1]), "shift pdf pdf_error status",
                digits=3)
    show("refused", refuses(lambda: Flow.pair(1, 0)), refuses(lambda: Flow(colour=1)),
         refuses(lambda: load_sweep("none.h5")), refuses(lambda: load_profile("kite.h5", 0, 0)),
         refuses(lambda: Arrangement(dx=1, dy=0).run("area")))
    show("warned", warns(DriftNote, lambda: Flow(outline="kite.dat")),
         warns(InexactWarning, Flow.pair(3, 1, engine="fast", rule="paper", paper_reach=10).area))


def construct():
    """By place and by name, each value must reach its own field."""
    for kind, names in (
            (darwindrift.Area, "area area_error added_mass mixing mixing_error dividing_heights "
             "added_mass_xx added_mass_xy added_mass_yy area_ratio nodes evaluations engine status "
             "dividing_height_error trapped_area"),
            (darwindrift.Profile, "y_inf y0 xi xi_error offset weight status"),
            (darwindrift.Path, "t x y y0 y_inf xi loops status"),
            (darwindrift.Mixing, "distance mixing mixing_error fourth_moment fourth_moment_error "
             "status diffusivity"),
            (darwindrift.Distribution, "shift pdf pdf_error status"),
            (darwindrift.Body, "x y radius aspect tilt outline"),
            (driftplot.Profile, "y_inf y0 xi weight offset"),
            (driftplot.Sweep, "names x y status area area_error added_mass mixing cylinders "
             "attributes mixing_error angles others distances shapes outlines")):
        given = {name: place for place, name in enumerate(names.split())}
        for made in (kind(*given.values()), dataclasses.replace(kind(**given))):
            show(kind.__name__, [getattr(made, name) for name in given])
    show("Body", dataclasses.astuple(Body())[:6] == (0, 0, 1, 1, 0, None))
    show("Status", [f"{status.name}={status.value}" for status in Status][:5],
         Status is darwindrift.Status, type(darwindrift.__version__).__name__)


def run_commands():
    pair = Arrangement(["--dx", "3", "--dy=1"], engine="fast")
    show_rows("area", pair.run("area"), 16)
    show_rows("lone area", Arrangement(wake=1.5).run("area"), 16)
    show_rows("profile", pair.run("profile", y_inf=[0.5, 2]), 5)
    nodes = pair.run("profile")
    show("nodes", nodes.dtype.names[:6], nodes["weight"] @ nodes["xi"])
    show_rows("trace", pair.run("trace", y0=[2, 3], times=[-1, 1]), 7)
    show("trace", pair.run("trace", y_inf="linspace(2, 3, 2)", points=2)["xi"])
    show_rows("velocity", pair.run("velocity", x=[0, 2], y=[0.5, 2]), 5)
    show_rows("velocity at", pair.run("velocity", at=[0, 2], digits=40), 5, digits=14)
    show_rows("velocity --at", Arrangement(["pair.conf", "--at", "0,3"], digits=30).run("velocity"),
              5, digits=14)
    show_rows("displacement", pair.run("displacement", x=[0, 5], y=0.25, distance=[1, np.inf]), 6)
    show_rows("displacement at", pair.run("displacement", at="5,0.25", distance=10), 6)
    show_rows("mixing", pair.run("mixing", distance=[1, 3], density=0.001, tolerance=1e-5), 6, 4)
    show_rows("distribution", pair.run("distribution", distance=3, density=0.01, shift=[0.5, 1],
                                       tolerance=1e-4), 3, digits=3)
    show_rows("cylinders", Arrangement(cylinders=Path("school.csv")).run("cylinders"), 5)
    walls = Arrangement(wake=1.5).run("walls")
    show("walls", walls.dtype.names[:3], np.unique(walls["body"]), digits=1)
    show_rows("heights in a file", Arrangement(["heights.conf"]).run("profile"), 5)
    show_rows("a flag over a file", Arrangement(["heights.conf"]).run("profile", y_inf=3), 5)
    show_rows("unused keys in a file", Arrangement(["heights.conf"]).run("area"), 1)
    show_rows("a path in a file", Arrangement(["path.conf"]).run("trace"), 7)
    show_rows("a passage in a file", Arrangement(["passage.conf"]).run("mixing"), 6, digits=4)
    status = json.loads(subprocess.check_output(
        [os.environ["DRIFT"], "status", "wake.h5", "--format", "json"]))
    for name in "cells pending done format_version wake_range tolerance".split():
        show(f"status {name}", status[name], digits=12)
    show_rows("export", Arrangement(["passages.h5"]).run("export"), 15)
    show_rows("dry run", Arrangement(dx=[3, 4], dy=1, engine="fast").run(
        "sweep", output="new.h5", dry_run="yes"), 1)
    show("methods", pair.cylinders()["dividing_height"], len(pair.walls()), pair.trapped_edge(),
         [path["xi"][0] for path in pair.paths("y0", np.array([2, 3]), points=5)],
         pair.for_drawing().cylinders()["x"])


def read_sweeps():
    for name in ("passages.h5", "kite.h5", "ellipses.h5", "wake.h5"):
        sweep = load_sweep(name)
        show_fields(name, sweep, "names x y status area added_mass mixing angles distances "
                    "cylinders shapes outlines area_ratio own_area")
        show(name, np.nanmax(sweep.error), np.nanmax(sweep.area_error),
             np.nanmax(sweep.mixing_error), np.nanmax(sweep.others["trapped_area"]),
             sweep.attributes["version"], sweep.nearest(3, 1))
        data = open_sweep(name)
        show(name, data.area.dims, data.area.where(data.status == 1).max().item(),
             data.attrs["format_version"], "xi" in data, "xi" in open_sweep(name, profiles=False))
    show("passage", load_sweep("passages.h5").others["passage_mixing"][0, 1],
         open_sweep(Path("passages.h5")).passage_mixing.sel(dx=3, dy=1, distance=10).item())
    profile = load_profile("passages.h5", *load_sweep("passages.h5").nearest(3, 1))
    show("stored profile", profile.weight @ profile.xi, profile.y_inf[9], profile.y0[9],
         profile.offset[9], isinstance(profile, driftplot.Profile))


warnings.simplefilter("ignore")
for part in (make_flows, measure, construct, run_commands, read_sweeps):
    part()
