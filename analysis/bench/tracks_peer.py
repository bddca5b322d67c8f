"""Displacements among circles on tracks, as a user would write them with NumPy and SciPy. All the
particles go through one call of DOP853, and share each solution for the field. Neither function
estimates its error."""
from __future__ import annotations

from typing import Any, Callable

import numpy as np

from darwindrift.library import Array

DEGREE = 14  # of the series, which then suits gaps of half a radius to about 1e-5


def _spline(track: Array) -> Any:
    from scipy.interpolate import CubicSpline
    seen = np.isfinite(track).all(axis=tuple(range(1, track.ndim)))
    return CubicSpline(np.flatnonzero(seen), track[seen] @ [1, 1j])


def _shifts(velocity: Callable[[float, Array], Array], starts: Array, end: float,
            tolerance: float) -> Array:
    from scipy.integrate import solve_ivp
    found = solve_ivp(lambda t, shift: velocity(t, starts + shift), (0, end), 0 * starts, "DOP853",
                      t_eval=[end], atol=tolerance, rtol=1e-13)
    return np.asarray(found.y[:, 0])


def added_shifts(places: Array, radius: float, starts: Array, tolerance: float) -> Array:
    total = np.zeros_like(starts)
    for track in places.swapaxes(0, 1):
        centre = _spline(track)
        total += _shifts(lambda t, z: np.conj(radius ** 2 * centre(t, 1) / (z - centre(t)) ** 2),
                         starts, len(places) - 1, radius * tolerance)
    return total


def _multipoles(centres: Array, velocities: Array, tolerance: float) -> Array:
    """[degree, body] for unit circles, by reflections."""
    from scipy.special import comb
    apart = centres[:, None] - centres + np.eye(len(centres))
    powers = np.cumprod(np.broadcast_to((1 - np.eye(len(centres))) / apart,
                                        (2 * DEGREE, *apart.shape)), axis=0)
    out, source = np.ogrid[:DEGREE, 1:DEGREE + 1]
    factors = (-1.0) ** out * comb(source + out, out)
    news = np.zeros((DEGREE, len(centres)), complex)
    news[0] = velocities
    total = news.copy()
    while np.abs(news).max() > tolerance:
        induced = powers @ news.T  # [power, body, degree]
        news = -np.conj(np.einsum("ln,lnj->lj", factors, induced[source + out, :, source - 1]))
        total += news
    return total


def full_shifts(places: Array, radius: float, starts: Array, tolerance: float) -> Array:
    """As in drift, a particle far from a body sums only its first degrees."""
    centres = _spline(places / radius)

    def velocity(t: float, z: Array) -> Array:
        total, now = np.zeros_like(z), centres(t)
        for centre, terms in zip(now, _multipoles(now, centres(t, 1), 1e-7).T):
            inverse = 1 / (z - centre)
            near = np.flatnonzero(np.abs(inverse) > 0.1)
            series = (terms[2] * inverse + terms[1]) * inverse + terms[0]
            series[near] = np.polyval(terms[::-1], inverse[near])
            total += series * inverse ** 2
        return np.conj(total)

    return radius * _shifts(velocity, starts / radius, len(places) - 1, tolerance)
