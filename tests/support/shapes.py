"""Outlines whose flow is known."""
import numpy as np


def save_points(z, name="outline.dat"):
    np.savetxt(name, np.c_[np.real(z), np.imag(z)], fmt="%.17g")
    return name


def circle(count):
    return np.exp(2j * np.pi * np.arange(count) / count)


def blob(count):
    """The image of the unit circle under zeta + a1 / zeta + a2 / zeta^2, and its drift area."""
    a1, a2 = 0.25 + 0.1j, 0.12j
    zeta = circle(count)
    own = np.pi * (1 - abs(a1) ** 2 - 2 * abs(a2) ** 2)
    return zeta + a1 / zeta + a2 / zeta ** 2, 2 * np.pi * (1 - a1.real) - own


def joukowski(count, centre=-0.1 + 0.08j):
    """A cambered foil from its cusp round to it, and its drift area."""
    radius = abs(1 - centre)
    zeta = centre + (1 - centre) * circle(count)
    own = np.pi * radius ** 2 * (1 - 1 / (radius ** 2 - abs(centre) ** 2) ** 2)
    return zeta + 1 / zeta, 2 * np.pi * (radius ** 2 - 1) - own


def naca(count, camber=0.02, closed=False):
    """The upper and the lower surface of a four-digit foil, from the nose."""
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    half = 0.6 * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x ** 2 + 0.2843 * x ** 3
                  - (0.1036 if closed else 0.1015) * x ** 4)
    return [np.round(x + 1j * (4 * camber * x * (1 - x) + side * half), 6) for side in (1, -1)]


def arc(count, start, end, centre=0, radius=1):
    """With both ends, whose angles are in degrees."""
    return centre + radius * np.exp(1j * np.radians(np.linspace(start, end, count)))


def rounded_box(count, half_length, half_height, radius):
    """With `count` points on each corner. A stadium's and a circle's repeat some."""
    x, y = half_length - radius, half_height - radius
    centres = (x + 1j * y, -x + 1j * y, -x - 1j * y, x - 1j * y)
    return np.concatenate([arc(count, 90 * k, 90 * k + 90, centres[k], radius) for k in range(4)])


def filled(z, spacing):
    """With collinear points on each edge that is longer than the spacing."""
    return np.concatenate([np.linspace(a, b, int(np.ceil(abs(b - a) / spacing)), endpoint=False)
                           for a, b in zip(z, np.roll(z, -1))])


def without_collinear(z):
    turns = ((np.roll(z, -1) - z) * np.conj(z - np.roll(z, 1))).imag
    return z[turns != 0]


def enclosed(z):
    z = z - z[0]
    return abs(np.sum(np.conj(z) * np.roll(z, -1)).imag) / 2


def traced(z, style):
    """The outline of the pixels whose centres are within z: along their "edges" as ImageJ has it,
    through the "middles" of those as marching squares does, or their "centres" as OpenCV."""
    x, y = (np.arange(np.floor(v.min()) - 1, v.max() + 2) for v in (z.real, z.imag))
    ahead, pixels = np.roll(z, -1), set()
    for row in y:
        cut = (z.imag > row) != (ahead.imag > row)
        along = (ahead - z)[cut]
        ends = np.sort(z[cut].real + (row - z[cut].imag) * along.real / along.imag)
        pixels.update(x[np.searchsorted(ends, x) % 2 == 1] + 1j * row)
    middle = np.sort([p.imag for p in pixels])[len(pixels) // 2]
    start = min((p for p in pixels if p.imag == middle), key=np.real), -1 + 0j
    (pixel, out), chain = start, []
    while not chain or (pixel, out) != start:
        chain.append(pixel + out * {"edges": 0.5 + 0.5j, "middles": 0.5, "centres": 0}[style])
        if pixel + 1j * out not in pixels:
            out *= 1j
        elif pixel + 1j * out + out in pixels:
            pixel, out = pixel + 1j * out + out, -1j * out
        else:
            pixel += 1j * out
    points = np.array(chain)
    return points[points != np.roll(points, 1)]


def fish(count):
    """About 2 long, with a narrow stalk and a forked tail."""
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    half = 0.9 * np.sqrt(x) * (1 - x) ** 1.3 + 0.06 * x + 0.25 * x ** 12
    return np.r_[(2 * x + 1j * half)[::-1], (2 * x - 1j * half)[1:], 1.87] - 1
