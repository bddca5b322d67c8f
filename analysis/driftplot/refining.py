"""A grid of values, of which only those are computed that a picture could tell from interpolated
ones."""
from __future__ import annotations

from typing import Callable

import numpy as np

from .sweep import Array

# Linear interpolation errs by an eighth of the second difference, where that is constant.
ERROR_PER_DIFFERENCE = 0.5


def _halved(values: Array) -> Array:
    """With a row and a column half way between each two, along the last two axes."""
    for _ in range(2):
        finer = np.repeat(values, 2, axis=-1)[..., :-1]
        finer[..., 1::2] = (values[..., :-1] + values[..., 1:]) / 2
        values = finer.swapaxes(-1, -2)
    return values


def _roughness(values: Array) -> Array:
    """The largest second differences at each point and its eight neighbours. They are NaN near a
    value that is."""
    found = np.zeros(values.shape[1:])
    for axis, ends in ((1, ((1, 1), (0, 0))), (2, ((0, 0), (1, 1)))):
        found += np.pad(np.linalg.norm(np.diff(values, 2, axis), axis=0), ends, "edge")
    found = np.pad(found, 1, "edge")
    for _ in range(2):
        found = np.maximum(np.maximum(found[:-2], found[2:]), found[1:-1]).T
    return np.asarray(found)


def refined_grid(x: Array, y: Array, coarsest: int, compute: Callable[[Array, Array], Array],
                 allowed: Callable[[Array, Array], Array]) -> Array:
    """Values on an even grid, indexed [component, row, column]. It starts from a grid that is
    `coarsest` times as coarse, a power of 2, and halves that again and again.

    `compute` takes lists of x and y, and gives [component, point]. `allowed` takes a grid of x and
    one of values, and gives the error that would not show in each."""
    wide_x, wide_y = (np.r_[k, k[-1] + (k[1] - k[0]) * np.arange(1, (1 - len(k)) % coarsest + 1)]
                      for k in (x, y))
    stride = coarsest
    at_x, at_y = np.meshgrid(wide_x[::stride], wide_y[::stride])
    values, errors = compute(at_x.ravel(), at_y.ravel()).reshape(-1, *at_x.shape), 0 * at_x
    while stride > 1:
        stride //= 2
        at_x, at_y = np.meshgrid(wide_x[::stride], wide_y[::stride])
        before = errors
        errors = _halved(errors + ERROR_PER_DIFFERENCE * _roughness(values))
        errors[::2, ::2] = before
        values = _halved(values)
        wanted = ~(errors <= allowed(at_x, values))
        wanted[::2, ::2] &= before > 0
        if wanted.any():
            values[:, wanted], errors[wanted] = compute(at_x[wanted], at_y[wanted]), 0
    return np.asarray(values[:, :len(y), :len(x)])
