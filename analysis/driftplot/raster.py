"""Solid things in perspective, drawn pixel by pixel with a depth buffer. Matplotlib's own axes in
three dimensions sort whole surfaces by depth, and so cannot hide a part of one behind another."""
from __future__ import annotations

import itertools

import numpy as np

from .sweep import Array

AZIMUTH, ELEVATION = np.radians([-62, 19])  # of the eye, from +x and from the plane z = 0
EYE_DISTANCE = 3  # in diagonals of the box


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def corners(box: Array) -> Array:
    return np.array(list(itertools.product(*box.T)))


class Camera:
    """It sees the whole of a box, with z upwards and x to the right, in about so many pixels."""

    def __init__(self, box: Array, pixels: int) -> None:
        back = np.array([np.cos(ELEVATION) * np.cos(AZIMUTH), np.cos(ELEVATION) * np.sin(AZIMUTH),
                         np.sin(ELEVATION)])
        right = unit(np.cross([0, 0, 1], back))
        self.frame = np.array([right, np.cross(back, right), -back])
        self.eye = box.mean(axis=0) + EYE_DISTANCE * np.linalg.norm(box[1] - box[0]) * back
        self.focus, self.origin = 1.0, np.zeros(2)
        seen = self.project(corners(box))[0]
        self.focus = float(np.sqrt(pixels / np.ptp(seen, axis=0).prod()))
        self.origin = self.focus * seen.min(axis=0)
        self.width, self.height = (int(n) + 2 for n in self.focus * np.ptp(seen, axis=0))

    def project(self, places: Array) -> tuple[Array, Array]:
        """The column and the row of each place, as real numbers, and its depth."""
        own = (places - self.eye) @ self.frame.T
        return self.focus * own[..., :2] / own[..., 2:] - self.origin, own[..., 2]

    def rays(self, pixels: Array) -> Array:
        """From the eye through these pixels, to a depth of 1. They are numbered row by row."""
        seen = (np.c_[pixels % self.width, pixels // self.width] + self.origin) / self.focus
        return np.c_[seen, np.ones(len(pixels))] @ self.frame

    def shade(self, normals: Array, colours: Array, gloss: float) -> Array:
        """Lit from above the viewer's right shoulder, on whichever side the viewer sees."""
        own = unit(normals) @ self.frame.T
        own *= -np.sign(own[:, 2:])
        light = unit(np.array([0.55, 0.5, -0.67]))
        diffuse = np.maximum(own @ light, 0)[:, None]
        shine = np.maximum(own @ unit(light + [0, 0, -1]), 0)[:, None] ** 40
        return np.minimum(colours * (0.52 + 0.52 * diffuse) + gloss * shine, 1)


def _ranges(first: Array, last: Array) -> tuple[Array, Array]:
    """Every whole number from each first to its last, and the index of its range."""
    start = np.ceil(first).astype(int)
    counts = np.maximum(np.floor(last).astype(int) + 1 - start, 0)
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(counts.sum()) + (start + counts - np.cumsum(counts))[owners], owners


def _nearest(pixels: Array, depths: Array) -> Array:
    """The index of the nearest fragment in each pixel that has any."""
    order = np.lexsort((depths, pixels))
    return order[np.diff(pixels[order], prepend=-1) != 0]


def cast_spheroids(camera: Camera, centres: Array, stretches: Array) -> tuple[Array, Array, Array]:
    """For every pixel the depth, the normal and the number of the nearest body, or -1."""
    size = camera.width * camera.height
    depths, normals, owners = np.full(size, np.inf), np.zeros((size, 3)), np.full(size, -1)
    for number, (centre, stretch) in enumerate(zip(centres, stretches)):
        seen = camera.project(centre + corners(np.outer([-1, 1], np.ones(3))) @ stretch)[0]
        columns, rows = (np.arange(max(int(low), 0), min(int(high) + 1, limit)) for low, high, limit
                         in zip(seen.min(axis=0), seen.max(axis=0), (camera.width, camera.height)))
        pixels, inverse = (camera.width * rows[:, None] + columns).ravel(), np.linalg.inv(stretch)
        eye, rays = (camera.eye - centre) @ inverse, camera.rays(pixels) @ inverse
        squares = np.sum(rays ** 2, axis=1)
        middle = -rays @ eye / squares
        inside = 1 - np.sum((eye + middle[:, None] * rays) ** 2, axis=1)
        depth = middle - np.sqrt(np.maximum(inside, 0) / squares)
        hit = (inside > 0) & (depth < depths[pixels])
        depths[pixels[hit]], owners[pixels[hit]] = depth[hit], number
        normals[pixels[hit]] = (eye + depth[hit, None] * rays[hit]) @ inverse
    return depths, normals, owners


def fill_triangles(camera: Camera, places: Array, triangles: Array,
                   values: Array) -> tuple[Array, Array, Array]:
    """The pixels that the triangles cover, and in each the depth of the nearest one, and its
    `values`, which have a row for each of the places."""
    seen, depths = camera.project(places)
    triangles = np.take_along_axis(triangles, np.argsort(seen[triangles, 1], axis=1), axis=1)
    low, middle, high = seen[triangles].transpose(1, 0, 2)
    rows, of_row = _ranges(np.maximum(low[:, 1], 0), np.minimum(high[:, 1], camera.height - 1))

    def crossing(start: Array, end: Array) -> Array:
        start, step = start[of_row], (end - start)[of_row]
        return start[:, 0] + step[:, 0] * (rows - start[:, 1]) / np.maximum(step[:, 1], 1e-12)

    ends = np.sort([crossing(low, high), np.where(rows < middle[of_row, 1], crossing(low, middle),
                                                  crossing(middle, high))], axis=0)
    columns, of_pixel = _ranges(np.maximum(ends[0], 0), np.minimum(ends[1], camera.width - 1))
    rows, chosen = rows[of_pixel], triangles[of_row[of_pixel]]
    x, y = seen[chosen, 0] - columns[:, None], seen[chosen, 1] - rows[:, None]
    after, before = [1, 2, 0], [2, 0, 1]
    shares = np.abs(x[:, after] * y[:, before] - x[:, before] * y[:, after]) + 1e-12
    weights = shares / shares.sum(axis=1, keepdims=True) / depths[chosen]
    pixels, depth = camera.width * rows + columns, 1 / weights.sum(axis=1)
    kept = _nearest(pixels, depth)
    weights = weights[kept] * depth[kept, None]
    return pixels[kept], depth[kept], np.einsum("pk,pkv->pv", weights, values[chosen[kept]])


def trace_line(camera: Camera, places: Array, values: list[Array],
               thickness: int) -> tuple[Array, Array, list[Array]]:
    """The pixels along a line through the places, and in each the depth and the values."""
    seen, depths = camera.project(places)
    length = np.r_[0, np.cumsum(np.linalg.norm(np.diff(seen, axis=0), axis=1))]
    columns, rows, *rest = (np.interp(np.arange(0, length[-1], 0.5), length, each)
                            for each in (*seen.T, depths, *values))
    spread = np.arange(thickness)[:, None] - (thickness - 1) / 2
    pixels = (camera.width * np.clip(np.round(rows + spread), 0, camera.height - 1)
              + np.clip(np.round(columns), 0, camera.width - 1))
    depths, *found = (np.tile(each, thickness) for each in rest)
    return pixels.astype(int).ravel(), depths, found
