"""Other integrators, given drift's nodes, weights, symmetry and tails for nothing.

Only their integration is timed. The field is the fast engine's own rational function, with
as few terms as the tolerance allows, in the frame in which the cylinders are at +-r/2.
"""
from __future__ import annotations

import functools
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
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

    def rational(self, tolerance: float) -> tuple[float, Array, Array]:
        """s^2, and the coefficients of D and M in dW_lab/dw = y M(y) / D(y)^2, where
        y = s^2 / (w^2 - s^2). src/streamline/flow/pair/images.c has the derivation."""
        s2 = np.sinh(self.b) ** 2
        y, d, n = Polynomial([0, 1]), Polynomial([1]), Polynomial([0j])
        for strength in self.images(1e-16)[0][::-1]:
            factor = 1 - abs(strength) / (2 * s2) * y
            d, n = d * factor, n * factor + strength / s2 * d
        m = n * d - 2 * (1 + y) * ((y * n).deriv() * d - y * n * d.deriv())

        def trimmed(c: Array) -> Array:
            size = np.abs(c) * np.cosh(self.b / 2) ** (2 * np.arange(len(c)))  # in the gap
            return c[:max(2, np.flatnonzero(size > tolerance * size.max())[-1] + 1)]

        return s2, trimmed(d.coef.real), trimmed(m.coef)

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


def horner(coefficients: list[complex], y: complex) -> complex:
    total = 0j
    for coefficient in reversed(coefficients):
        total = total * y + coefficient
    return total


def with_scipy(cell: Cell, tolerance: float) -> tuple[float, float]:
    """The area, and the seconds that it took."""
    s2, d, m = (np.array(c).tolist() for c in cell.rational(tolerance))

    def rates(_: float, state: Array) -> list[float]:
        y = s2 / (complex(state[0], state[1]) ** 2 - s2)
        velocity = (y * horner(m, y) / horner(d, y) ** 2).conjugate()
        moving = velocity - cell.turn
        return [moving.real, moving.imag, abs(velocity) ** 2]

    start = time.process_time()
    ends = [solve_ivp(rates, (0, duration), [w.real, w.imag, 0], "DOP853", rtol=tolerance,
                      atol=tolerance / (1 + abs(w) ** 2)).y[:, -1]
            for w, duration in zip(np.tile(cell.starts, 2), cell.durations.ravel())]
    seconds = time.process_time() - start
    return cell.area(np.transpose(ends)), seconds


@functools.lru_cache(None)
def taylor(d_terms: int, m_terms: int, tolerance: float, lanes: int) -> Any:
    """Parameters: the stream, s^2, and the coefficients of D, Re M and Im M.

    What a Taylor method pays for is the product of two variables. Each power of y takes three
    or four, and then both polynomials are sums with constant coefficients.
    """
    import heyoka

    def product(a: Any, b: Any) -> Any:
        return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]

    def square(a: Any) -> Any:
        return a[0] * a[0] - a[1] * a[1], 2. * (a[0] * a[1])

    def combine(first: int, count: int, part: int, lowest: int) -> Any:
        return heyoka.sum([heyoka.par[first + k] * powers[k + lowest][part] for k in range(count)])

    x, z, xi = heyoka.make_vars("x", "z", "xi")
    c, s, s2 = (heyoka.par[k] for k in range(3))
    real, imaginary = square((x, z))
    scale = s2 / ((real - s2) ** 2. + imaginary ** 2.)
    powers = [(heyoka.expression(1.), heyoka.expression(0.)),
              ((real - s2) * scale, -(imaginary * scale))]
    for k in range(2, max(d_terms, m_terms + 1)):
        powers.append(product(powers[k - 1], powers[1]) if k % 2 else square(powers[k // 2]))
    d = combine(3, d_terms, 0, 0), combine(3, d_terms, 1, 0)
    (a, b), (p, q) = ([combine(first, m_terms, part, 1) for part in (0, 1)]
                      for first in (3 + d_terms, 3 + d_terms + m_terms))
    over = (d[0] ** 2. + d[1] ** 2.) ** -2.
    u, v = (part * over for part in product((a - q, -(b + p)), square(d)))
    return heyoka.taylor_adaptive_batch(
        [(x, u - c), (z, v - s), (xi, u * u + v * v)], np.zeros((3, lanes)),
        tol=tolerance, pars=np.zeros((3 + d_terms + 2 * m_terms, lanes)), fast_math=True,
        force_avx512=True)


def with_heyoka(cell: Cell, tolerance: float, lanes: int) -> tuple[float, float]:
    s2, d, m = cell.rational(tolerance)
    solver = taylor(len(d), len(m), tolerance, lanes)
    solver.pars[:] = np.r_[cell.turn.real, cell.turn.imag, s2, d, m.real, m.imag][:, None]
    starts, durations = np.tile(cell.starts, 2), cell.durations.ravel()
    ends, seconds = np.empty((3, len(starts))), 0.0
    for first in range(0, len(starts), lanes):
        which = np.minimum(np.arange(first, first + lanes), len(starts) - 1)
        solver.state[:] = starts[which].real, starts[which].imag, np.zeros(lanes)
        solver.set_time(0.)
        until = list(durations[which])
        start = time.perf_counter()
        solver.propagate_until(until)
        middle = time.perf_counter()
        solver.propagate_until(until)  # which does nothing: Python's share is taken off
        seconds += (middle - start) - (time.perf_counter() - middle)
        ends[:, which] = solver.state
    return cell.area(ends), seconds
