"""Simulated schools. `python -m bench.swimmers FILE` writes the example jobs/fish.csv."""
from __future__ import annotations

import sys

import numpy as np

from darwindrift.library import Array

SUBSTEPS = 10
TURNING, MEMORY = 0.06, 12  # the typical curvature, and the distance over which it is forgotten


def _avoidance(places: Array, sight: float) -> Array:
    """Away from those within sight, and the more strongly the nearer they are to 2.7."""
    apart = places[:, None] - places
    distance = np.abs(apart) + np.diag(np.full(len(places), np.inf))
    push = np.maximum(sight - distance, 0) / (sight - 2.7)
    return np.sum(apart / distance * push ** 3, axis=1)


def wandering_school(count: int, samples: int, side: float, sight: float = 0,
                     seed: int = 0) -> Array:
    """[sample, body, coordinate] of bodies that go about 1 from each sample to the next, in a
    square tank. They turn smoothly at random, and away from its walls. With a `sight` of 5 they
    keep their centres at least 2.5 apart."""
    chance, step = np.random.default_rng(seed), 1 / SUBSTEPS if sight else 1
    rows = int(np.ceil(np.sqrt(count)))
    cells = chance.permutation(rows * rows)[:count]
    places = (cells % rows + 1j * (cells // rows) + 0.5 + 0.5j) * side / rows
    places += (chance.uniform(-1, 1, (count, 2)) @ [1, 1j]) * max(side / rows - 4, 0) / 2
    heading, curvature = np.exp(2j * np.pi * chance.random(count)), np.zeros(count)
    found = np.empty((samples, count), complex)
    for sample in range(samples):
        found[sample] = places
        for _ in range(round(1 / step)):
            push = _avoidance(places, sight) if sight else np.zeros(count)
            inside = np.clip(places.real, 5, side - 5) + 1j * np.clip(places.imag, 5, side - 5)
            wall = (inside - places) / 5
            wish = 0.4 * push + 0.6 * wall
            curvature += (TURNING * np.sqrt(2 * step / MEMORY) * chance.normal(size=count)
                          - curvature * step / MEMORY)
            heading *= np.exp(1j * step * (curvature + (wish / heading).imag))
            places = places + step * (heading + push + wall * np.abs(wall) ** 2)
    return np.stack([found.real, found.imag], axis=-1)


def write_example(path: str) -> None:
    """Twelve fish of radius 10 pixels in a tank of 600, as a tracker might see them: with noise,
    and lost now and then."""
    chance = np.random.default_rng(1)
    places = 10 * wandering_school(12, 120, 60, seed=3) + chance.normal(0, 0.2, (120, 12, 2))
    for frame, fish in zip(chance.integers(2, 112, 8), chance.integers(12, size=8)):
        places[frame:frame + chance.integers(1, 6), fish] = np.nan
    with open(path, "w") as file:
        file.write("frame,id,x,y\n")
        for frame, fish in np.argwhere(np.isfinite(places[..., 0])):
            file.write("{},{},{:.1f},{:.1f}\n".format(frame, fish, *places[frame, fish]))


if __name__ == "__main__":
    write_example(sys.argv[1])
