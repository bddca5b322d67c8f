"""Other integrators, given drift's nodes, weights, symmetry and tails for nothing.

Only their integration is timed. The field is the sum of images, with as few terms as
the tolerance allows, in the frame in which the cylinders are at +-r/2.
"""
from __future__ import annotations

import functools
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from driftplot import Arrangement
from driftplot.sweep import Array


@dataclass
class Cell:
    turn: complex
    b: float
    starts: Array  # of half the nodes, in the frame
    weights: Array
    durations: Array  # forwards and backwards, to where the fast engine's paths end
    exact: float

    def images(self, tolerance: float) -> tuple[Array, Array]:
        """Their strengths, and the squares of their places."""
        n = np.arange(1, 100)
        size = (np.sinh(self.b) / np.sinh(n * self.b)) ** 2
        strength = size * np.where(n % 2, -self.turn, self.turn.conjugate())
        kept = size > tolerance
        return 2 * strength[kept], (size + np.sinh(self.b) ** 2)[kept]

    def tail(self, w: Array) -> Array:
        """The fast engine's: Gauss's rule in 1 / Re W along the streamline."""
        strength, at2 = self.images(1e-16)

        def potential(w: Array) -> Array:
            w = w[..., None]
            return np.sum(strength * w / (w * w - at2), axis=-1) - w[..., 0] / self.turn

        nodes, weights = np.polynomial.legendre.leggauss(6)
        tau, reach = (nodes[:, None] + 1) / 2, -(w / self.turn).real
        goal, w = potential(w) + reach * (1 / tau - 1), w / tau
        for _ in range(5):
            velocity = lab(w[..., None], strength, at2)
            w = w + (goal - potential(w)) / (velocity - 1 / self.turn)
        rate = np.abs(velocity / (velocity - 1 / self.turn) / tau) ** 2
        return np.abs(reach) * (weights / 2 @ rate)

    def area(self, ends: Array) -> float:
        """From x, y and the drift at the ends of the half paths."""
        drifts = np.abs(ends[2]) + self.tail(ends[0] + 1j * ends[1])
        return float(np.tile(self.weights, 2) @ drifts)


def lab(w: Any, strength: Array, at2: Array) -> Any:
    return -np.sum(strength * (w * w + at2) / (w * w - at2) ** 2, axis=-1)


@functools.lru_cache(None)
def make_cell(dx: float, dy: float) -> Cell:
    pair = Arrangement(dx=dx, dy=dy, engine="fast")
    nodes = pair.run("profile")
    nodes = nodes[:len(nodes) // 2]
    nodes = nodes[np.argsort(np.abs(nodes["offset"]))]  # so that a batch is alike
    r = np.hypot(dx, dy)
    turn = complex(dx, dy) / r
    far = 4 * np.maximum(r / 2 + 1, np.abs(nodes["y_inf"] - dy / 2)) + nodes["xi"] / 2
    return Cell(turn, np.arccosh(r / 2), (1j * nodes["y0"] - complex(-dx, dy) / 2) * turn,
                2 * nodes["weight"], np.array([far + dx / 2, dx / 2 - far]),
                pair.run("area")["added_mass"][0])


def with_scipy(cell: Cell, tolerance: float) -> tuple[float, float]:
    """The area, and the seconds that it took."""
    strength, at2 = cell.images(tolerance)

    def rates(_: float, state: Array) -> list[float]:
        velocity = lab(complex(state[0], state[1]), strength, at2).conjugate()
        moving = velocity - cell.turn
        return [moving.real, moving.imag, abs(velocity) ** 2]

    start = time.process_time()
    ends = [solve_ivp(rates, (0, duration), [w.real, w.imag, 0], "DOP853", rtol=tolerance,
                      atol=tolerance / (1 + abs(w) ** 2)).y[:, -1]
            for w, duration in zip(np.tile(cell.starts, 2), cell.durations.ravel())]
    seconds = time.process_time() - start
    return cell.area(np.transpose(ends)), seconds


@functools.lru_cache(None)
def taylor(images: int, tolerance: float, lanes: int) -> Any:
    """Parameters: the stream, then each image's squared place and real strength."""
    import heyoka
    x, y, xi = heyoka.make_vars("x", "y", "xi")
    real, imaginary = x * x - y * y, 2. * x * y
    squared = imaginary * imaginary
    sums: list[list[Any]] = [[], [], [], []]  # real and imaginary, odd and even
    for n in range(images):  # (w^2 + a^2) / d^2 = 1/d + 2 a^2 / d^2, d = w^2 - a^2
        at2, size = heyoka.par[2 + 2 * n], heyoka.par[3 + 2 * n]
        d = real - at2
        norm = d * d + squared
        p, q = d / norm, imaginary / norm
        sums[2 * (n % 2)].append(size * (p + 2. * at2 * (p * p - q * q)))
        sums[2 * (n % 2) + 1].append(size * (q + 4. * at2 * (p * q)))
    odd_p, odd_q, even_p, even_q = map(heyoka.sum, sums)
    c, s = heyoka.par[0], heyoka.par[1]
    u = c * (odd_p - even_p) + s * (odd_q + even_q)
    v = c * (odd_q - even_q) - s * (odd_p + even_p)
    return heyoka.taylor_adaptive_batch(
        [(x, u - c), (y, v - s), (xi, u * u + v * v)], np.zeros((3, lanes)),
        tol=tolerance, pars=np.zeros((2 + 2 * images, lanes)), fast_math=True,
        force_avx512=True)


def with_heyoka(cell: Cell, tolerance: float, lanes: int) -> tuple[float, float]:
    strength, at2 = cell.images(tolerance)
    solver = taylor(len(at2), tolerance, lanes)
    solver.pars[:] = np.r_[cell.turn.real, cell.turn.imag,
                           np.c_[at2, np.abs(strength)].ravel()][:, None]
    starts, durations = np.tile(cell.starts, 2), cell.durations.ravel()
    ends, seconds = np.empty((3, len(starts))), 0.0
    for first in range(0, len(starts), lanes):
        which = np.minimum(np.arange(first, first + lanes), len(starts) - 1)
        solver.state[:] = starts[which].real, starts[which].imag, np.zeros(lanes)
        solver.set_time(0.)
        until = list(durations[which])
        start = time.perf_counter()
        solver.propagate_until(until)
        seconds += time.perf_counter() - start
        ends[:, which] = solver.state
    return cell.area(ends), seconds
