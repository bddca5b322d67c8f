"""Each trial holds a result's estimate against its error.

The error of an area is known from Darwin's theorem. Any other result is compared with one that is
far more accurate, from the bodies before they were moved and scaled, and where that is not too slow
from the other engine.
"""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from darwindrift.library import Array

from . import bodies as draw
from .bodies import Bodies, log_uniform, signs
from .cases import Case, Trial, Values, values_of
from .space import SPACE_TRIALS
from .tracks import TRACK_TRIALS


def _added_mass(bodies: Bodies) -> Values:
    """It errs by its rounding, and by about as much as the field misses the walls."""
    found = bodies.unmoved().flow(engine="fast", tolerance=1e-6 if bodies.outline else 0.5).area()
    return values_of(found.added_mass, 4e-15 * found.added_mass + found.dividing_height_error, True)


def area(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    tolerance = float(log_uniform(chance, finest, 0.5))

    def measure() -> Values:
        found = bodies.flow(engine=engine, tolerance=tolerance).area()
        return values_of(found.area, found.area_error, found.status == "done", bodies.scale ** 2)

    return Case(f"{tolerance = }", measure, _added_mass(bodies))


def squared_drift(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    """The `mixing` of an area."""
    def measure(moved: Bodies, **method: Any) -> Values:
        found = moved.flow(**method).area()
        return values_of(found.mixing, found.mixing_error, found.status == "done", moved.scale ** 3)

    tolerance = float(log_uniform(chance, 30 * finest, 0.5))
    return Case(f"{tolerance = }", lambda: measure(bodies, engine=engine, tolerance=tolerance),
                measure(bodies.unmoved(), engine="fast", tolerance=max(tolerance / 1e4, finest)))


def papers_rule(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    keys = dict(paper_step=log_uniform(chance, 0.03, 0.5), paper_reach=log_uniform(chance, 5, 500),
                paper_eta=log_uniform(chance, finest, 0.01))

    def measure() -> Values:
        found = bodies.flow(engine=engine, rule="paper", **keys).area()
        return values_of(found.area, found.area_error, found.status != "failed")

    return Case(f"{keys}", measure, _added_mass(bodies))


def _tight(chance: Generator, bodies: Bodies, engine: str, finest: float) -> dict[str, Any]:
    """The method of a single particle's reference."""
    other = engine == "fast" and not bodies.outline and chance.random() < 0.03
    return dict(engine="cvode" if other else "fast",
                tolerance=finest / (2 if bodies.outline else 10))


def drifts(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    def measure(moved: Bodies, y_inf: Array, **method: Any) -> Values:
        found = moved.flow(**method).profile(y_inf)
        # Far from the origin, a height can be the dividing one as nearly as a double can say.
        xi = np.where(found.offset == 0, np.nan, found.xi)
        return values_of(xi, found.xi_error, found.status == "done", moved.scale)

    tolerance = float(log_uniform(chance, finest, 1e-2))
    own, placed = (z.imag for z in bodies.place(1j * draw.heights(
        chance, bodies.unmoved().flow(engine="fast"), 4, 1e-4 if bodies.outline else 1e-7)))
    return Case(f"{tolerance = }, y_inf = {placed.tolist()}",
                lambda: measure(bodies, placed, engine=engine, tolerance=tolerance),
                measure(bodies.unmoved(), own, **_tight(chance, bodies, engine, finest)))


def drifts_of_dipoles(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    """So far from both bodies, a path is straight, and the integral of |z^-2 + (z - z_2)^-2|^2
    along it is a sum of residues. The cross term has none if the path goes between the bodies."""
    def measure() -> Values:
        found = bodies.flow(engine=engine, tolerance=tolerance).profile(y)
        return values_of(found.xi, found.xi_error, found.status == "done")

    dx, dy = bodies.keys["dx"], bodies.keys["dy"]
    y = dy * np.r_[0.5, chance.uniform(0.2, 0.8, 2), chance.uniform(1.2, 4, 2)]
    cross = np.where(y > dy, (8j * np.pi / (dx - 1j * (2 * y - dy)) ** 3).real, 0)
    exact = np.pi / 2 * (y ** -3 + np.abs(y - dy) ** -3) + cross
    tolerance = float(log_uniform(chance, finest, 1e-2))
    return Case(f"{tolerance = }, y_inf = {y.tolist()}", measure,
                values_of(exact, 4e-15 * exact, True))


def nearest_drifts(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    """On streamlines that the noise in a height nearly hides."""
    def measure(**method: Any) -> Values:
        found = bodies.flow(**method).profile(y_inf)
        return values_of(found.xi, found.xi_error, found.status == "done")

    y_inf = chance.choice(bodies.flow().dividing_heights()[0]) + signs(chance, 2) * log_uniform(
        chance, 1e-13, 1e-9, 2)
    tolerance = float(log_uniform(chance, finest, 1e-2))
    return Case(f"{tolerance = }, y_inf = {y_inf.tolist()}",
                lambda: measure(engine=engine, tolerance=tolerance),
                measure(engine="cvode", tolerance=finest / 100))


def dividing_heights(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    """Those of two equal circles have a closed form, which the series do not use."""
    def measure() -> Values:
        return values_of(*bodies.flow(engine=engine, tolerance=1e-3).dividing_heights(), True)

    x, y = bodies.rows[1][:2]
    exact = Bodies(dict(dx=-x, dy=y)).flow().dividing_heights()[0]
    return Case("", measure, values_of(exact, finest, True))


def shifts(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    def measure(moved: Bodies, z: Array, **method: Any) -> Values:
        found = moved.flow(**method).shifts(z.real, z.imag, moved.scale * distance)
        return values_of(found["x"] + 1j * found["y"], found["error"], found["status"] <= 2,
                         moved.scale)

    tolerance = float(log_uniform(chance, finest, 1e-2))
    distance = float(signs(chance) * log_uniform(chance, 1e-3, 1e4) if chance.random() < 0.7
                     else np.inf)
    own, placed = bodies.place(draw.starts(chance, bodies.unmoved().flow(), 4, 1e-4))
    return Case(f"{tolerance = }, {distance = }, starts = {placed.tolist()}",
                lambda: measure(bodies, placed, engine=engine, tolerance=tolerance),
                measure(bodies.unmoved(), own, **_tight(chance, bodies, engine, finest)))


def moments(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    def measure(moved: Bodies, **method: Any) -> Values:
        found = moved.flow(**method).mixing(moved.scale * distances)
        return values_of(np.r_[found.mixing, found.fourth_moment],
                         np.r_[found.mixing_error, found.fourth_moment_error],
                         found.status == "done",
                         moved.scale ** np.repeat([3.0, 5.0], len(distances)))

    distances = np.array([log_uniform(chance, 1e-3, 1e4), log_uniform(chance, 0.3, 300)])
    distances = distances[chance.integers(2):]
    tolerance = 1e-6 if chance.random() < 0.4 else float(log_uniform(chance, 30 * finest, 0.1))
    return Case(f"{tolerance = }, distances = {distances.tolist()}",
                lambda: measure(bodies, engine=engine, tolerance=tolerance),
                measure(bodies.unmoved(), engine="fast",
                        tolerance=max(min(tolerance, 1e-3) / 1000, finest)))


def short_passage(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    """Its `mixing` is its length times the added mass."""
    def measure() -> Values:
        found = bodies.flow(engine=engine, tolerance=tolerance).mixing(length * bodies.scale)
        return values_of(found.mixing, found.mixing_error, found.status != "failed",
                         length * bodies.scale ** 3)

    length, tolerance = 1e-8, float(log_uniform(chance, finest, 0.1))
    return Case(f"{tolerance = }", measure, _added_mass(bodies))


def distribution(chance: Generator, bodies: Bodies, engine: str, finest: float) -> Case:
    def measure(moved: Bodies, **method: Any) -> Values:
        found = moved.flow(**method).distribution(
            moved.scale * distance, density / moved.scale ** 2, moved.scale * places)
        return values_of(found.pdf, found.pdf_error, found.status == "done", 1 / moved.scale)

    distance, density = float(log_uniform(chance, 0.1, 300)), float(log_uniform(chance, 1e-3, 0.03))
    places = np.r_[0, np.geomspace(1e-4, 30, 40)]
    tolerance = float(log_uniform(chance, 30 * finest, 0.5))
    return Case(f"{tolerance = }, {distance = }, {density = }",
                lambda: measure(bodies, engine=engine, tolerance=tolerance),
                measure(bodies.unmoved(), engine="fast",
                        tolerance=max(min(tolerance, 1e-2) / 300, finest)))


def _smooth(chance: Generator) -> Bodies:
    return draw.wake(chance) if chance.random() < 0.2 else draw.ellipses(chance)


def _close_pair(chance: Generator) -> Bodies:
    return draw.pair(chance, 30)


def _any_pair(chance: Generator) -> Bodies:
    return draw.pair(chance, 1e9)


def _open_circles(chance: Generator) -> Bodies:
    return draw.circles(chance, 0.5)


def _compact_circles(chance: Generator) -> Bodies:
    return draw.circles(chance, scattered=False)


_AREA = ("AREA_RULE", "FAST_NODE")
_STEPS = ("FAST_DRIFT", "NOISE", "ROUNDING", "TAIL")
_POTENTIAL = ("POTENTIAL_RULE", "NEWTON")

TRIALS = {
    "areas of pairs": Trial(area, draw.pair, "fast", 1e-11, 3000, _AREA),
    "areas of circles": Trial(area, draw.circles, "fast", 1e-10, 200, _AREA),
    "areas of ellipses and wakes": Trial(area, _smooth, "fast", 1e-10, 400, _AREA),
    "areas of outlines": Trial(area, draw.outline, "fast", 1e-6, 15, _AREA),
    "areas of shapes in tandem": Trial(area, draw.shapes_in_tandem, "fast", 1e-6, 10, _AREA),
    "areas by CVODE": Trial(area, _any_pair, "cvode", 1e-12, 40, ("CVODE_NODE",)),
    "areas by the paper's rule": Trial(papers_rule, _close_pair, "fast", 1e-10, 100,
                                       ("PAPER_RULE",)),
    "squared drifts of pairs": Trial(squared_drift, _close_pair, "fast", 1e-11, 2000,
                                     ("MIXING_RULE",)),
    "squared drifts of circles": Trial(squared_drift, draw.circles, "fast", 1e-10, 100,
                                       ("MIXING_RULE",)),
    "drifts of pairs": Trial(drifts, _any_pair, "fast", 1e-12, 600, _STEPS + _POTENTIAL),
    "drifts of dipoles": Trial(drifts_of_dipoles, draw.distant_pair, "fast", 3e-11, 2000,
                               ("TAIL", "POTENTIAL_RULE")),
    "drifts of distant pairs": Trial(nearest_drifts, draw.distant_tandem, "fast", 1e-6, 40,
                                     ("HEIGHT_TERMS",)),
    "dividing heights": Trial(dividing_heights, draw.nearly_touching, "fast", 4e-16, 15,
                              ("SERIES",)),
    "drifts of circles": Trial(drifts, _open_circles, "fast", 1e-11, 100, _STEPS),
    "drifts of ellipses and wakes": Trial(drifts, _smooth, "fast", 1e-11, 500, _STEPS),
    "drifts of outlines": Trial(drifts, draw.outline, "fast", 1e-6, 10, ("RIPPLE", "PINNED")),
    "drifts by CVODE": Trial(drifts, _any_pair, "cvode", 1e-12, 300, ("CVODE_DRIFT", "ROUNDING")),
    "shifts of pairs": Trial(shifts, _any_pair, "fast", 1e-11, 500, ("FAST_SHIFT", "NOISE")),
    "shifts of circles": Trial(shifts, _open_circles, "fast", 1e-10, 150, ("FAST_SHIFT", "NOISE")),
    "shifts of ellipses and wakes": Trial(shifts, _smooth, "fast", 1e-10, 500, ("FAST_SHIFT",)),
    "shifts of outlines": Trial(shifts, draw.outline, "fast", 1e-6, 10, ("RIPPLE", "START")),
    "shifts by CVODE": Trial(shifts, _any_pair, "cvode", 1e-11, 300, ("CVODE_SHIFT",)),
    "moments of pairs": Trial(moments, _close_pair, "fast", 4e-9, 400,
                              ("FAST_PIECES", "MOMENT_RULE")),
    "moments of circles": Trial(moments, _compact_circles, "fast", 1e-8, 40,
                                ("FAST_PIECES", "MOMENT_RULE")),
    "moments beside a gap": Trial(moments, draw.nearly_in_tandem, "fast", 1e-8, 60,
                                  ("MOMENT_RULE",)),
    "moments of ellipses": Trial(moments, draw.ellipses, "fast", 1e-8, 100,
                                 ("FAST_PIECES", "MOMENT_RULE")),
    "moments of outlines": Trial(moments, draw.outline, "fast", 1e-6, 20,
                                 ("MOMENT_RULE", "EXTRAPOLATION", "RIPPLE_PIECES")),
    "moments of shapes in tandem": Trial(short_passage, draw.shapes_in_tandem, "fast", 1e-4, 10,
                                         ("REMAINDER",)),
    "moments by CVODE": Trial(moments, _close_pair, "cvode", 4e-9, 10, ("CVODE_PIECES",)),
    "distributions": Trial(distribution, _close_pair, "fast", 1e-6, 15, ("DISTRIBUTION",)),
    **SPACE_TRIALS,
    **TRACK_TRIALS,
}
