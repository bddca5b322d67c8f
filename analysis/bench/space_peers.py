"""Flows in space against other programs: heyoka for a pair's paths, and Capytaine for the added
mass of two spheroids."""
from __future__ import annotations

import importlib.util
import logging
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from darwindrift.library import Array
from driftplot.program import find_program

from .cases import Report
from .compare import REPEATS, Curve, time_at

FRAME, DIPOLE, NODE, TIMING = range(4)  # the kinds of row that spheres.c prints
CELLS = ((2.5, 0.5), (4.25, 3.25), (6, 6))
TOLERANCES, LEEWAYS = (1e-4, 1e-5, 1e-6, 1e-7, 1e-9), (0, 100, 10_000)  # that heyoka tries
BUBBLES = np.array([[0, 0, 0, 0.6, 1.5], [-2, 1.4, 0.5, 0.6, 1.5]])  # x, y, z, radius, aspect


def _rows(*words: Any) -> dict[int, Array]:
    program = Path(find_program()).parent / "analysis/bench/spheres"
    lines = [np.array(line.split(), float) for line in
             subprocess.check_output([program, *map(str, words)], text=True).splitlines()]
    return {kind: np.array([line[1:] for line in lines if line[0] == kind]) for kind in range(4)}


# ---- heyoka

@dataclass
class Pair:
    frame: Array  # the origin, the axis and the side
    dipoles: Array  # place, along, across
    # y, z, stretch; the units of drift's tolerances, for the displacement at a wall and for the
    # drift; the least clearance over the local length; weight, drift, evaluations
    nodes: Array


def _system(pair: Pair) -> Any:
    """drift's own field and variable sigma, with the state in the units of its tolerances.

    Lengths are multiplied by g = 1 - sigma^2, so that both ends are regular. What a Taylor method
    pays for is a product or a power, and these sums need one power for each dipole."""
    import heyoka

    def combine(weights: Array, terms: Any) -> Any:
        return heyoka.sum([float(w) * term for w, term in zip(weights, terms) if w])

    state = heyoka.make_vars("dx", "dy", "dz", "xi")
    y_inf, z_inf, stretch, size, drift_size = (heyoka.par[k] for k in range(5))
    origin, axis, side = pair.frame
    axes = np.array([axis, side, np.cross(axis, side)])
    place, along, across = pair.dipoles.T
    sigma = heyoka.time
    g = 1. - sigma ** 2.
    r = [g * (size * shift + start - float(centre)) for shift, start, centre
         in zip(state, (0., y_inf, z_inf), origin)]
    r[0] = r[0] - stretch * sigma
    x, y, z = (combine(direction, r) for direction in axes)
    r2, xg, g2 = x ** 2. + y ** 2. + z ** 2., x * g, g ** 2.
    squares = [r2 + combine(np.array([-2 * s, s * s]), (xg, g2)) if s else r2 for s in place]
    fifths = [square ** -2.5 for square in squares]
    a0, a1, a2 = (combine(along * place ** k, fifths) for k in range(3))
    c0, c1, c2 = (combine(across * place ** k, fifths) for k in range(3))
    radial = x * a0 - g * a1 + y * c0
    first_moment = g * (x * a1 - g * a2 + y * c1)
    u = [r2 * a0 - 2. * (xg * a1) + g2 * a2 - 3. * (x * radial - first_moment),
         r2 * c0 - 2. * (xg * c1) + g2 * c2 - 3. * (y * radial), -3. * (z * radial)]
    rate = stretch * (2. - g) * g
    energy = heyoka.sum([part ** 2. for part in u]) * (g2 * g * rate / drift_size)
    return [*((shift, rate / size * combine(column, u)) for shift, column in zip(state, axes.T)),
            (state[3], energy)]


def _with_heyoka(pair: Pair, tolerance: float, lanes: int, leeway: float) -> tuple[float, float]:
    """The seconds, and the sum of the paths' weighted errors. A lost one counts in full.
    Like paths share a batch. drift eases each step by its clearance, which heyoka cannot do, so it
    is told each path's least clearance beforehand."""
    import heyoka

    solver = heyoka.taylor_adaptive_batch(_system(pair), np.zeros((4, lanes)), tol=tolerance,
                                          pars=np.ones((5, lanes)), fast_math=True,
                                          force_avx512=True)
    nodes = pair.nodes[np.argsort(pair.nodes[:, -1], kind="stable")]
    nodes[:, 3] *= 1 + leeway * nodes[:, 5].clip(0)
    drifts, times = np.empty(len(nodes)), np.zeros(REPEATS)
    for repeat in range(REPEATS):
        for first in range(0, len(nodes), lanes):
            which = np.minimum(np.arange(first, first + lanes), len(nodes) - 1)
            solver.state[:], solver.pars[:] = 0, nodes[which, :5].T
            solver.set_time(-1.)
            start = time.process_time()
            solver.propagate_until(1., max_steps=3000)
            times[repeat] += time.process_time() - start
            drifts[which] = solver.state[3] * nodes[which, 4]
            solver.state[:] = 0
            solver.set_time(1.)
            start = time.process_time()
            solver.propagate_until(1., max_steps=3000)  # nothing: Python's share is taken off
            times[repeat] -= time.process_time() - start
    weight, exact = nodes[:, 6], nodes[:, 7]
    return times.min(), weight @ np.fmin(np.abs(drifts - exact), exact) / (weight @ exact)


def heyoka_paths(report: Report) -> None:
    for dx, dy in CELLS:
        rows = _rows("paths", dx, dy)
        pair, (seconds, error) = Pair(rows[FRAME], rows[DIPOLE], rows[NODE]), rows[TIMING][0]
        report.line(f"the {len(pair.nodes)} paths of dx = {dx}, dy = {dy}", seconds,
                    f", error {error:.1e}, {len(pair.dipoles)} dipoles")
        if not importlib.util.find_spec("heyoka"):
            print("  heyoka is not installed, and is left out")
            continue
        lanes = min((4, 8, 16, 32), key=lambda lanes: _with_heyoka(pair, 1e-7, lanes, 0)[0])
        curves = []
        for leeway in LEEWAYS:  # drift is timed beside each, and both keep their best
            curves.append([_with_heyoka(pair, each, lanes, leeway) for each in TOLERANCES])
            seconds = min(seconds, _rows("paths", dx, dy)[TIMING][0][0])
        curve = min(curves, key=lambda curve: time_at(curve, error))
        theirs = time_at(curve, error)
        print(f"  heyoka, in batches of {lanes}: {1e3 * theirs:.4g} ms at that error, "
              f"{theirs / seconds:.3g} times drift's best of {1e3 * seconds:.4g} ms; its errors "
              f"run from {curve[0][1]:.0e} to {curve[-1][1]:.0e}", flush=True)


# ---- Capytaine

def _with_capytaine(rings: int, method: str) -> tuple[float, float]:
    """The seconds of its solve, and the added mass, with 2 rings^2 panels on each body."""
    import capytaine

    logging.getLogger("capytaine").setLevel(logging.ERROR)
    ball = capytaine.mesh_sphere(radius=1, resolution=(rings, 2 * rings))
    first, second = (capytaine.Mesh(ball.vertices[:, [2, 0, 1]] * a * [1, aspect, aspect] + centre,
                                    ball.faces) for *centre, a, aspect in BUBBLES)
    body = capytaine.FloatingBody(first.join_meshes(second),
                                  dofs=capytaine.rigid_body_dofs(only=["Surge"]))
    problem = capytaine.RadiationProblem(body=body, free_surface=np.inf, water_depth=np.inf,
                                         omega=1, rho=1, radiating_dof="Surge")
    solver = capytaine.BEMSolver(method=method)
    start = time.process_time()
    added_mass = solver.solve(problem, keep_details=False).added_mass["Surge"]
    return time.process_time() - start, added_mass


def capytaine_added_mass(report: Report, folder: Path) -> None:
    table = folder / "bubbles.csv"
    np.savetxt(table, BUBBLES, delimiter=",", header="x,y,z,radius,aspect", comments="")
    solves = _rows("field", table)[TIMING]
    exact = solves[-1, 1]
    if not importlib.util.find_spec("capytaine"):
        print("Capytaine is not installed, and is left out")
        return
    method = min(("direct", "indirect"), key=lambda m: abs(_with_capytaine(12, m)[1] - exact))
    curve: Curve = [(seconds, abs(mass / exact - 1)) for seconds, mass in
                    (_with_capytaine(rings, method) for rings in (12, 24, 36))]
    for theirs, error in curve:
        ours, mass = next(row for row in solves if abs(row[1] / exact - 1) <= error)
        print(f"Capytaine, {method}: an error of {error:.1e} in {theirs:.3g} s; drift's field has "
              f"{abs(mass / exact - 1):.1e} in {1e3 * ours:.3g} ms, {theirs / ours:.0f} times less")
    whole = report.command("their volume from paths, at the least of those errors", "volume",
                           spheres=table, tolerance=curve[-1][1])
    print(f"  Capytaine's added mass takes {curve[-1][0] / whole:.3g} times as long")


def peers(folder: Path, yardstick: str | None) -> None:
    report = Report(yardstick)
    heyoka_paths(report)
    capytaine_added_mass(report, folder)
