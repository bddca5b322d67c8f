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
