"""The nearest point of failure in standard normal space, for many designs at once.

The designs, or rows, are the last axis of every array, which keeps NumPy's inner loops long.
"""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from soilsweep.analysis.marginals import bisect

# The limit state of some rows at points u[variable, ..., row].
Margin = Callable[[np.ndarray, np.ndarray], np.ndarray]

TOLERANCE = 1e-4
_ITERATIONS = 100
_DIFFERENCE = 1e-6
_LONGEST_STEP = 4.0
# Beyond this pf underflows.
_FARTHEST = 37.0
_PROBE_RADII = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 11, 15)


@dataclass(frozen=True)
class DesignPoints:
    """u = β α, with α the unit normal towards failure. Both are NaN unless converged."""

    beta: np.ndarray
    alpha: np.ndarray
    slope: np.ndarray

    @property
    def converged(self) -> np.ndarray:
        return ~np.isnan(self.beta)

    @property
    def u(self) -> np.ndarray:
        return self.beta * self.alpha


def find_design_points(margin: Margin, count: int, variables: int, difference: float | None = None) -> DesignPoints:
    """A flat or kinked response can stall the search, or lead it to a point that is not the nearest.

    So each answer is probed for a nearer change of sign, and the search restarts from any that is found.
    `difference` is a step for the gradient, in standard deviations, where the default would drown in a model's noise.
    """
    points = DesignPoints(np.full(count, np.nan), np.full((variables, count), np.nan), np.full(count, np.nan))
    rows, start = np.arange(count), np.zeros((variables, count))
    with np.errstate(all="ignore"):
        at_median = margin(rows, start)
        side = np.where(at_median < 0, -1.0, 1.0)
        rows, start, g, nearest = _only(~np.isnan(at_median), rows, start, at_median, np.full(count, np.inf))
        for _ in range(4):
            _descend(margin, rows, start, g, points, difference)
            distance = side[rows] * points.beta[rows]
            points.beta[rows[(distance < -TOLERANCE) | (distance > nearest + max(1e-3, difference or 0))]] = np.nan
            rows, start, nearest = _probe(margin, rows, side, np.abs(points.beta[rows]), np.isinf(nearest), variables)
            if not rows.size:
                break
            points.beta[rows], g = np.nan, margin(rows, start)
    points.alpha[:, ~points.converged] = np.nan
    return points


def _only(kept: np.ndarray, *arrays: np.ndarray) -> tuple[np.ndarray, ...]:
    return arrays if kept.all() else tuple(array.compress(kept, axis=-1) for array in arrays)


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    # Not a NumPy sum, whose order, and so whose rounding, depends on how many rows there are.
    return np.asarray(functools.reduce(np.add, first * second))


def _descend(
    margin: Margin, rows: np.ndarray, u: np.ndarray, g: np.ndarray, points: DesignPoints, difference: float | None
) -> None:
    """The Hasofer-Lind and Rackwitz-Fiessler iteration, with Zhang and Der Kiureghian's line search."""
    nudges = (difference or _DIFFERENCE) * np.eye(len(u))[..., None]
    # The design point is known no better than the step resolves it. β is far better, as its error is of second order.
    tolerance = max(TOLERANCE, (difference or 0) / 2)
    for _ in range(_ITERATIONS):
        if not rows.size:
            return
        ahead = margin(rows, u[:, None] + nudges)
        # Over a long step only a central difference is true enough.
        fall = (
            (margin(rows, u[:, None] - nudges) - ahead) / (2 * difference) if difference else (g - ahead) / _DIFFERENCE
        )
        slope = np.sqrt(_dot(fall, fall))
        alpha = fall / slope
        beta = _dot(alpha, u) + g / slope
        step = beta * alpha - u
        length, radius = np.sqrt(_dot(step, step)), np.sqrt(_dot(u, u))
        done, *answers = _only(length < tolerance, rows, beta, alpha, slope)
        points.beta[done], points.alpha[:, done], points.slope[done] = answers
        going = (length >= tolerance) & (radius < _FARTHEST)
        penalty = (1.2 * np.maximum(radius, np.abs(beta)) + 0.1) / slope
        step *= np.minimum(1.0, _LONGEST_STEP / length)
        rows, u, g = _advance(margin, *_only(going, rows, u, g, step, penalty))


def _advance(
    margin: Margin, rows: np.ndarray, u: np.ndarray, g: np.ndarray, step: np.ndarray, penalty: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Halves each step until it lowers ½|u|² + penalty |g|. Gives the rows where one does, and their u and g."""
    merit = 0.5 * _dot(u, u) + penalty * np.abs(g)
    moved = []
    for _ in range(12):
        trial = u + step
        there = margin(rows, trial) if rows.size else g
        better = 0.5 * _dot(trial, trial) + penalty * np.abs(there) <= merit - 0.05 * _dot(step, step)
        moved.append(_only(better, rows, trial, there))
        rows, u, g, step, penalty, merit = _only(~better, rows, u, g, step / 2, penalty, merit)
        if not rows.size:
            break
    return moved[0] if len(moved) == 1 else tuple(np.concatenate(parts, axis=-1) for parts in zip(*moved, strict=True))


@functools.cache
def _directions(variables: int) -> np.ndarray:
    """Unit vectors along the axes, and along the diagonals or, if those are many, a fixed choice of them."""
    if variables <= 5:
        diagonals = np.array(list(itertools.product((-1.0, 1.0), repeat=variables))).T
    else:
        diagonals = np.random.default_rng(0).choice((-1.0, 1.0), (variables, 48))
    return np.hstack([np.eye(variables), -np.eye(variables), diagonals / np.sqrt(variables)])[..., None]


def _probe(
    margin: Margin, rows: np.ndarray, side: np.ndarray, reach: np.ndarray, first_try: np.ndarray, variables: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows that change sign nearer than `reach` (NaN if unknown), a point where, and its distance."""
    directions = _directions(variables)

    def crossed(rows: np.ndarray, radii: np.ndarray) -> np.ndarray:
        # An undefined margin counts as failure.
        return np.asarray((margin(rows, radii * directions) >= 0) != (side[rows] > 0))

    radius, hits = np.full(len(rows), np.nan), np.zeros((directions.shape[1], len(rows)), bool)
    lost = np.isnan(reach) & first_try
    for radii in (0.99 * reach - 1e-3, *(np.where(lost, distance, 0) for distance in _PROBE_RADII)):
        candidates = np.flatnonzero(np.isnan(radius) & (radii > 0))
        if candidates.size:
            crossings = crossed(rows[candidates], radii[candidates])
            found, crossings = _only(np.asarray(crossings.any(axis=0)), candidates, crossings)
            radius[found], hits[:, found] = radii[found], crossings
    rows, radius, hits = _only(~np.isnan(radius), rows, radius, hits)
    if not rows.size:
        return rows, np.empty((variables, 0)), radius
    outer = np.broadcast_to(radius, hits.shape)
    distances = bisect(lambda radii: crossed(rows, radii) - 0.5, 0 * outer, outer, halvings=14)
    distances = np.where(hits, distances + outer * 2.0**-14, np.inf)
    return rows, distances.min(axis=0) * directions[:, distances.argmin(axis=0), 0], distances.min(axis=0)
