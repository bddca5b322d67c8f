"""A script as a user of release 1.0 has written it. It prints only digits that are right."""
import dataclasses
import json
import os
import subprocess
import warnings
from pathlib import Path

import numpy as np

from driftplot import Arrangement, DriftError, Profile, Status, Sweep, load_profile, load_sweep

UNSTEADY = ("_error", "nodes", "evaluations")


def show(label, *values, digits=8):
    words = [f"{item:.{digits}f}" if isinstance(item, float) else str(item)
             for value in values for item in np.ravel(value).tolist()]
    print(f"{label}:", *words)


def show_rows(label, rows, width, digits=8):
    """Later releases may add columns after these."""
    print(label, rows.shape, *rows.dtype.names[:width])
    for name in rows.dtype.names[:width]:
        if not name.endswith(UNSTEADY):
            show(f"  {name}", rows[name], digits=digits - 2 * (name == "mixing"))


def refuses(action):
    try:
        action()
    except DriftError:
        return True
    return False


def read_sweeps():
    for name in ("pair.h5", "polar.h5", "table.h5"):
        sweep = load_sweep(name)
        for field in "names x y status area added_mass mixing cylinders own_area".split():
            show(f"{name} {field} {np.shape(getattr(sweep, field))}", getattr(sweep, field))
        show(name, sweep.area[sweep.status == Status.DONE].max(), np.nanmax(sweep.error),
             np.nanmax(sweep.area_error), sweep.attributes["version"], sweep.nearest(3, 2))
    profile = load_profile(Path("pair.h5"), *load_sweep("pair.h5").nearest(3, 1))
    show("profile", profile.weight @ profile.xi, profile.y_inf[9], profile.y0[9], profile.offset[9],
         isinstance(profile, Profile))
    show("refused", refuses(lambda: load_sweep("none.h5")),
         refuses(lambda: load_profile("polar.h5", 0, 0)),
         refuses(lambda: Arrangement(dx=1, dy=0).run("area")))


def construct():
    """By place and by name, each value must reach its own field."""
    for kind, names in (
            (Profile, "y_inf y0 xi weight offset"),
            (Sweep, "names x y status area area_error added_mass mixing cylinders attributes")):
        given = {name: place for place, name in enumerate(names.split())}
        for made in (kind(*given.values()), dataclasses.replace(kind(**given))):
            show(kind.__name__, [getattr(made, name) for name in given])
    show("Status", [f"{status.name}={status.value}" for status in Status][:5])


def run_commands():
    pair = Arrangement(["--dx", "3", "--dy=1"], engine="fast")
    show_rows("area", pair.run("area"), 14)
    show_rows("profile", Arrangement(separation=3, angle="45deg").run("profile", y_inf=[0.5, 1]), 5)
    nodes = pair.run("profile")
    show("nodes", nodes.dtype.names[:6], nodes["weight"] @ nodes["xi"])
    show_rows("trace", pair.run("trace", y0=[2, 3], times=[-1, 1]), 7)
    show_rows("velocity", pair.run("velocity", x=[0, 2], y=[0.5, 2]), 5)
    show_rows("velocity at", pair.run("velocity", at=[0, 2], digits=40), 5, digits=14)
    show_rows("velocity --at", Arrangement(["--at", "0,3"], dx=3, dy=1, digits=30).run("velocity"),
              5, digits=14)
    show_rows("cylinders", Arrangement(cylinders=Path("three.csv")).cylinders(), 4)
    show_rows("heights in a file", Arrangement(["heights.conf"]).run("profile"), 5)
    show_rows("a path in a file", Arrangement(["path.conf"]).run("trace"), 7)
    status = json.loads(subprocess.check_output(
        [os.environ["DRIFT"], "status", "pair.h5", "--format", "json"]))
    for name in "cells pending done overlap format_version dx_range tolerance".split():
        show(f"status {name}", status[name], digits=12)
    show_rows("export", Arrangement(["pair.h5"]).run("export"), 10)
    show("paths", [path["xi"][0] for path in pair.paths("y0", np.array([2, 3]), points=5)])


warnings.simplefilter("ignore")
for part in (read_sweeps, construct, run_commands):
    part()
