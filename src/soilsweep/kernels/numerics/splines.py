"""Uniform cubic B-splines on 0 ≤ position ≤ 1: two continuous derivatives, and no branch or loop."""

import math
from pathlib import Path

import numpy as np

from soilsweep.kernels.numerics.jit import formula

Weights = tuple[float, float, float, float]

_LARGEST_TANGENT = math.tan(math.pi / 3)


def load_table(path: Path, size: int) -> np.ndarray:
    """Flat coefficients. NaN if the file is missing or of another size, so that it can still be rebuilt."""
    table = np.load(path).ravel() if path.exists() else np.empty(0)
    return table if table.size == size else np.full(size, math.nan)


@formula
def fourth_root(x: float) -> float:
    """As a coordinate, it crowds the knots towards 0, where the factors go as fractional powers."""
    return math.sqrt(math.sqrt(x))


@formula
def friction_position(t: float) -> float:
    """The coordinate for tan φ, from 0 at φ = 0 to 1 at 60°."""
    return fourth_root(t * (1 / _LARGEST_TANGENT))


def friction_at(position: float) -> float:
    """The φ at this position."""
    return math.atan(_LARGEST_TANGENT * position**4)


@formula
def locate(position: float, cells: int) -> tuple[int, Weights]:
    """The index of the first of four coefficients, safe for any float, and their weights."""
    scaled = position * cells
    cell = np.floor(scaled) if scaled > 0 else 0.0
    cell = cell if cell < cells - 1 else cells - 1.0
    after = scaled - cell
    before = 1 - after
    first, last = before * before * before * (1 / 6), after * after * after * (1 / 6)
    second = 2 / 3 - after * after + 3 * last
    return int(cell), (first, second, 1 - first - second - last, last)


@formula
def blend(coefficients: np.ndarray, first: int, weights: Weights) -> float:
    """Four neighbouring coefficients, weighted."""
    # Unsigned indices spare the check for negative ones.
    return (
        weights[0] * coefficients[np.uint64(first)]
        + weights[1] * coefficients[np.uint64(first + 1)]
        + weights[2] * coefficients[np.uint64(first + 2)]
        + weights[3] * coefficients[np.uint64(first + 3)]
    )


def sample_positions(cells: int) -> np.ndarray:
    """As many positions as a spline has coefficients: the knots, and the middles of the two end cells."""
    return np.sort(np.append(np.arange(cells + 1), [0.5, cells - 0.5])) / cells


def fit(positions: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The coefficients of the spline through these values, along their first axis."""
    basis = np.zeros((len(positions), len(positions)))
    for row, position in enumerate(positions):
        first, weights = locate(position, len(positions) - 3)
        basis[row, first : first + 4] = weights
    return np.linalg.solve(basis, values)
