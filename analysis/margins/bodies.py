"""Random bodies and particles, which lean to the corners where estimates have failed."""
from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import Generator

from darwindrift import Body, Flow, Outline
from darwindrift.library import Array

GRAIN = 2.0 ** -12  # of a table's places, so that moving it by up to 2^39 rounds nothing


def log_uniform(chance: Generator, low: float, high: float, count: int | None = None) -> Any:
    return np.exp(chance.uniform(np.log(low), np.log(high), count))


def signs(chance: Generator, count: int | None = None) -> Any:
    return chance.choice([-1.0, 1.0], count)


@dataclass(frozen=True)
class Bodies:
    """A flow's keys, or a table's rows of x, y, radius, aspect and tilt. The table is moved to
    `origin` and then multiplied by `scale`, which is a power of two."""
    keys: dict[str, Any] = field(default_factory=dict)
    rows: tuple[tuple[float, ...], ...] = ()
    outline: tuple[complex, ...] = ()
    origin: complex = 0
    scale: float = 1

    def flow(self, **method: Any) -> Flow:
        if not self.rows:
            return Flow(**self.keys, **method)
        outline = Outline([(z.real, z.imag) for z in self.outline]) if self.outline else None
        return Flow.bodies([Body((x + self.origin.real) * self.scale,
                                 (y + self.origin.imag) * self.scale, radius * self.scale, aspect,
                                 tilt, outline) for x, y, radius, aspect, tilt in self.rows],
                           **method)

    def unmoved(self) -> Bodies:
        return dataclasses.replace(self, origin=0, scale=1)

    def place(self, z: Array) -> tuple[Array, Array]:
        """Points near z, before and after the move, such that the move rounds nothing."""
        moved = z + self.origin
        return moved - self.origin, moved * self.scale


def _angle(chance: Generator) -> float:
    """Often nearly in tandem or abreast."""
    tilt = log_uniform(chance, 1e-10, 1)
    angles = [0, tilt, np.pi / 2, np.pi / 2 - tilt, chance.uniform(-np.pi, np.pi)]
    return float(chance.choice(angles, p=[0.08, 0.17, 0.05, 0.1, 0.6]))


def pair(chance: Generator, farthest: float = 1e4) -> Bodies:
    """At every separation, from contact on."""
    gaps = [0, log_uniform(chance, 1e-10, 0.05), chance.uniform(0.05, 5),
            log_uniform(chance, 0.05, farthest)]
    return Bodies(dict(separation=2 + float(chance.choice(gaps, p=[0.03, 0.22, 0.35, 0.4])),
                       angle=_angle(chance)))


def distant_pair(chance: Generator) -> Bodies:
    dy = float(log_uniform(chance, 2e8, 1e9))
    return Bodies(dict(dx=dy * float(log_uniform(chance, 0.03, 30)), dy=dy))


def distant_tandem(chance: Generator) -> Bodies:
    """The dividing heights are far nearer to each other than the rounding of the separation."""
    return Bodies(dict(dx=float(log_uniform(chance, 10, 1e9)),
                       dy=float(chance.choice([0, log_uniform(chance, 1e-10, 1)]))))


def _moved(chance: Generator, bodies: Bodies, farthest: float) -> Bodies:
    if chance.random() < 0.5:
        return bodies
    x, y = np.round(signs(chance, 2) * log_uniform(chance, 1, farthest, 2))
    most = int(np.log2(5e11 / max(abs(x), abs(y), *np.abs(bodies.rows).ravel())))
    return dataclasses.replace(bodies, origin=complex(x, y),
                               scale=2.0 ** int(chance.integers(-20, min(most, 20))))


def circles(chance: Generator, narrowest: float = 0.01, scattered: bool = True) -> Bodies:
    """Each is beside an earlier one: close to it, or perhaps very far from it."""
    rows = [(0.0, 0.0, 1.0, 1.0, 0.0)]
    for _ in range(chance.integers(1, 4)):
        x, y, beside = rows[chance.integers(len(rows))][:3]
        radius = 1.0 if chance.random() < 0.4 else float(log_uniform(chance, 0.3, 3))
        gap = log_uniform(chance, *((1e3, 1e10) if scattered and chance.random() < 0.1 else
                                    (narrowest, 10)))
        z = complex(x, y) + (beside + radius + gap + GRAIN) * np.exp(1j * _angle(chance))
        z = np.round(z / GRAIN) * GRAIN
        if all(abs(z - complex(*row[:2])) > radius + row[2] + narrowest for row in rows):
            rows.append((float(z.real), float(z.imag), radius, 1.0, 0.0))
    return _moved(chance, Bodies(rows=tuple(rows)), 1e11)


def nearly_in_tandem(chance: Generator) -> Bodies:
    """Two circles whose gap holds fluid for about as long as a passage lasts."""
    radius = 1.0 if chance.random() < 0.5 else float(log_uniform(chance, 0.3, 3))
    z = (1 + radius + log_uniform(chance, 0.005, 0.3)) * np.exp(1j * log_uniform(chance, 1e-4, 0.1))
    return Bodies(rows=((0.0, 0.0, 1.0, 1.0, 0.0), (-z.real, z.imag, radius, 1.0, 0.0)))


def nearly_touching(chance: Generator) -> Bodies:
    """Two equal circles, which need long series."""
    z = (2 + log_uniform(chance, 2e-4, 0.01)) * np.exp(1j * _angle(chance))
    return Bodies(rows=((0.0, 0.0, 1.0, 1.0, 0.0), (-z.real, z.imag, 1.0, 1.0, 0.0)))


def ellipses(chance: Generator) -> Bodies:
    """One, or two that are clear of each other."""
    def row(z: complex) -> tuple[float, ...]:
        return (z.real, z.imag, 1.0, float(log_uniform(chance, 0.05, 1)), _angle(chance))

    second = np.round(chance.uniform(2.3, 8) * np.exp(1j * _angle(chance)) / GRAIN) * GRAIN
    rows = (row(0j), row(complex(second)))[:chance.integers(1, 3)]
    return _moved(chance, Bodies(rows=rows), 1e11)


def wake(chance: Generator) -> Bodies:
    return Bodies(dict(wake=1 + float(log_uniform(chance, 0.01, 3))))


def outline(chance: Generator) -> Bodies:
    """A polygon that need not be convex, a rectangle, a smooth blob or a Joukowski foil."""
    kind, turn = chance.integers(4), np.exp(2j * np.pi * np.arange(160) / 160)
    if kind == 0:
        count = chance.integers(3, 7)
        points = chance.uniform(0.5, 1, count) * np.exp(
            2j * np.pi * (np.arange(count) + chance.uniform(-0.2, 0.2, count)) / count)
    elif kind == 1:
        points = np.array([1, -1, -1, 1]) + np.array([1j, 1j, -1j, -1j]) * log_uniform(
            chance, 0.002, 1)
    elif kind == 2:
        points = turn + sum(chance.uniform(0, 0.3) / k * np.exp(2j * np.pi * chance.random())
                            / turn ** k for k in (1, 2, 3))
    else:
        centre = complex(-chance.uniform(0.05, 0.3), chance.uniform(0, 0.15))
        zeta = centre + (1 - centre) * turn
        points = (zeta + 1 / zeta) / 2
    return _moved(chance, Bodies(rows=((0.0, 0.0, 1.0, 1.0, _angle(chance)),),
                                 outline=tuple(map(complex, points))), 1e9)


def shapes_in_tandem(chance: Generator) -> Bodies:
    """Two ellipses or rectangles, whose gap has too little flux for any path."""
    gap, aspect = float(log_uniform(chance, 0.03, 0.3)), float(log_uniform(chance, 1, 3))
    corners = (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j) if chance.random() < 0.15 else ()
    shape = (1.0, 1.0 if corners else aspect, 0.0)
    x = -np.round((2 + gap * (3 if corners else 1)) / GRAIN) * GRAIN
    return _moved(chance, Bodies(rows=((0.0, 0.0, *shape), (x, 0.0, *shape)), outline=corners), 1e9)


def heights(chance: Generator, flow: Flow, count: int, nearest: float) -> Array:
    """Near the dividing heights, half way between two, and far outside."""
    dividing = flow.dividing_heights()[0]
    found = chance.choice(dividing, count) + signs(chance, count) * np.where(
        chance.random(count) < 0.8, log_uniform(chance, nearest, 10, count),
        log_uniform(chance, 10, 1e6, count))
    found[0] = dividing[:2].mean() + (np.ptp(dividing[:2]) or 1) * chance.choice([0, 0.01, 0.3])
    return np.asarray(found)


def starts(chance: Generator, flow: Flow, count: int, nearest: float) -> Array:
    """Near the walls, and far ahead of the bodies."""
    wall = np.concatenate(flow.walls()) @ [1, 1j]
    found = chance.choice(wall, count) + log_uniform(chance, nearest, 10, count) * np.exp(
        2j * np.pi * chance.random(count))
    return np.asarray(found + (chance.random(count) < 0.3) * log_uniform(chance, 1, 1e9, count))
