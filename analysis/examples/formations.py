"""Which formations of five cylinders carry the least fluid, the most, and mix it best?

    python formations.py --gap 0.5 --distance 10 --output formations.png

SciPy's SLSQP moves the cylinders from several starts, and keeps every gap at least `gap` wide. The
fast engine does the search. The CVODE engine, which shares none of its stepping, confirms each
winner. The search is local, so it may miss a better formation.
"""
from __future__ import annotations

import argparse
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

from darwindrift import Flow

Array = NDArray[np.float64]
BODIES = 5
SCALE = 30  # of the objective, so that the first steps move a cylinder by about its radius
STEP = 1e-3  # for gradients: the results' errors of 1e-7 then hardly disturb them


@dataclass(frozen=True)
class Goal:
    title: str
    sign: int  # the optimiser looks for the least of sign times the value
    distance: float | None = None  # of a passage; without one the value is the drift area

    def value(self, places: Array, **keys: Any) -> float:
        """Over that of the same cylinders far apart."""
        def measure(flow: Flow) -> float:
            return flow.area().area if self.distance is None else flow.mixing(self.distance).mixing

        alone = measure(Flow.cylinders([(0, 0)], threads=1, tolerance=1e-8))
        return measure(Flow.cylinders(places, threads=1, **keys)) / (len(places) * alone)


def places_of(variables: Array) -> Array:
    """The first cylinder stays at the origin."""
    return np.r_[0, 0, variables].reshape(-1, 2)


def spread(places: Array, gap: float) -> Array:
    """Stretched, if need be, until no gap is narrower."""
    return places * max(1, (2 + gap) / pdist(places).min())


def search(goal: Goal, start: Array, gap: float, iterations: int) -> Array:
    """The optimiser may try places that overlap, so those are spread out first."""
    found = minimize(
        lambda v: SCALE * goal.sign * goal.value(spread(places_of(v), gap / 2), tolerance=1e-7),
        (start - start[0])[1:].ravel(), method="SLSQP",
        constraints=dict(type="ineq", fun=lambda v: pdist(places_of(v)) - (2 + gap)),
        options=dict(maxiter=iterations, eps=STEP, ftol=1e-5 * SCALE))
    return spread(places_of(found.x), gap)


def best_formation(goal: Goal, options: argparse.Namespace) -> Array:
    """From lines at three angles to the motion, and then from random clouds."""
    lines = [np.arange(BODIES)[:, None] * [np.cos(angle), np.sin(angle)]
             for angle in np.radians([45, 80, 10])]
    clouds = np.random.default_rng(1).normal(size=(options.starts, BODIES, 2))
    starts = [*lines, *clouds][:options.starts]
    with ThreadPoolExecutor() as pool:  # whole searches share out better than small flows do
        ends = list(pool.map(
            lambda start: search(goal, spread(start, options.gap), options.gap, options.iterations),
            starts))
    return min(ends, key=lambda places: goal.sign * goal.value(places, tolerance=1e-7))


def draw(winners: dict[Goal, tuple[Array, float]], gap: float) -> Figure:
    figure = Figure(figsize=(10, 4), constrained_layout=True)
    reach = max(np.ptp(places, axis=0).max() for places, _ in winners.values()) / 2 + 1.5
    for k, (goal, (places, value)) in enumerate(winners.items(), 1):
        axes = figure.add_subplot(1, len(winners), k)
        for place in places - (places.min(axis=0) + places.max(axis=0)) / 2:
            axes.add_patch(Circle(place, 1, facecolor="0.87", edgecolor="0.25"))
        axes.set(aspect="equal", xlim=(-reach, reach), ylim=(-reach, reach), xlabel="$x$",
                 title=f"{goal.title}:\n{value:.3f} times that of five apart")
    figure.suptitle(rf"Gaps of at least {gap:g}. The cylinders move towards $+x$ $\rightarrow$")
    return figure


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--gap", type=float, default=0.5, help="the least gap, in radii")
    parser.add_argument("--distance", type=float, default=10, help="of the passage that mixes")
    parser.add_argument("--starts", type=int, default=5)
    parser.add_argument("--iterations", type=int, default=60)
    parser.add_argument("--tolerance", type=float, default=1e-6, help="of the confirmation")
    parser.add_argument("--output", default="formations.png")
    options = parser.parse_args(arguments)
    if not (options.gap > 0 and options.distance > 0 and options.starts > 0):
        parser.error("the gap, the distance and the number of starts must be positive")
    winners = {}
    for goal in (Goal("least drift", 1), Goal("most drift", -1),
                 Goal(f"most mixing at L = {options.distance:g}", -1, options.distance)):
        places = best_formation(goal, options)
        fast, cvode = (goal.value(places, engine=engine, tolerance=options.tolerance)
                       for engine in ("fast", "cvode"))
        print(f"{goal.title}: {fast:.6f}, and by CVODE {cvode:.6f}, at",
              np.round(places, 3).tolist())
        if abs(fast / cvode - 1) > 2 * options.tolerance:
            raise SystemExit("the engines disagree")
        winners[goal] = places, fast
    draw(winners, options.gap).savefig(options.output, dpi=120)


if __name__ == "__main__":
    main()
