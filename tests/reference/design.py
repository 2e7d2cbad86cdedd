"""Design formulas in plain Python, apart from the code under test. Angles are in degrees."""

from math import atan, degrees, exp, pi, radians, sin, tan

from scipy.optimize import brentq


def annex_d(phi, gamma, B, D, ratio=0.0, e=0.0, V=1.0, T=0.0):
    """qu of EN 1997-1 for c = 0. `ratio` is B/L; an inclined load must be on a strip."""
    t = tan(radians(phi))
    Nq = exp(pi * t) * tan(radians(45 + phi / 2)) ** 2
    q_term = gamma * D * Nq * (1 + ratio * sin(radians(phi))) * (1 - T / V) ** 2
    return q_term + gamma * (B - 2 * abs(e)) * (Nq - 1) * t * (1 - 0.3 * ratio) * (1 - T / V) ** 3


def factored(phi, factor):
    return degrees(atan(tan(radians(phi)) / factor))


def rankine(phi, gamma, H):
    return gamma * H**2 / 2 * tan(radians(45 - phi / 2)) ** 2


def least(utilisation, low, high):
    return brentq(lambda size: utilisation(size) - 1, low, high, xtol=1e-13)
