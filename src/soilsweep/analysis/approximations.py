"""Probabilities of failure from design points: second order, and for a series system."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from soilsweep.analysis.design_point import DesignPoints, Margin

_DIFFERENCE = 1e-2


def curvatures(margin: Margin, points: DesignPoints, step: float | None = None) -> np.ndarray:
    """Of the limit state at each design point, [row, principal direction]. Positive shrinks the failure domain."""
    variables, count = points.alpha.shape
    # A second difference needs a longer step than a first.
    step = math.sqrt(step) if step and step > _DIFFERENCE**2 else _DIFFERENCE
    found = np.full((count, variables - 1), np.nan)
    rows = np.flatnonzero(points.converged)
    if variables == 1 or not rows.size:
        return found
    tangents = np.linalg.qr(points.alpha.T[rows, :, None], mode="complete")[0][:, :, 1:]
    i, j = np.triu_indices(variables - 1)
    offsets = step * np.moveaxis(tangents[:, :, i] + tangents[:, :, j], 0, -1) / 2
    centre = points.u[:, None, rows]
    along = margin(rows, centre + offsets) + margin(rows, centre - offsets) - 2 * margin(rows, centre)
    along = (along / (step**2 * points.slope[rows])).T
    # The curvature along (tᵢ + tⱼ)/2 is (Hᵢᵢ + 2Hᵢⱼ + Hⱼⱼ)/4.
    diagonal = along[:, i == j]
    hessian = np.zeros((len(rows), variables - 1, variables - 1))
    hessian[:, j, i] = 2 * along - (diagonal[:, i] + diagonal[:, j]) / 2
    finite = np.isfinite(along).all(axis=1)
    found[rows[finite]] = np.linalg.eigvalsh(hessian[finite])
    return found


def second_order(beta: np.ndarray, curvature: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """β by Tvedt's three terms and by Breitung's first, or NaN where the curvature is too strong for them."""
    # Both formulas are for the side away from the origin, which is the safe one when β < 0.
    side, distance = np.where(beta < 0, -1.0, 1.0), np.abs(beta)

    def product(shift: complex) -> np.ndarray:
        return np.asarray(np.prod((1 + (distance[:, None] + shift) * side[:, None] * curvature) ** -0.5, axis=1))

    with np.errstate(all="ignore"):
        tail = special.ndtr(-distance)
        gap = distance * tail - np.exp(-(distance**2) / 2) / np.sqrt(2 * np.pi)
        first = product(0.0)
        tvedt = tail * first + gap * (first - product(1.0)) + (distance + 1) * gap * (first - product(1j).real)
        return -side * special.ndtri(tvedt), -side * special.ndtri(tail * first)


def both_fail(first: np.ndarray, second: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """The bivariate normal probability of exceeding two βs, by Owen's T."""
    h, k = (np.where(beta == 0, 1e-12, -beta) for beta in (first, second))
    correlation = np.clip(correlation, -1 + 1e-15, 1 - 1e-15)
    root = np.sqrt(1 - correlation**2)
    owen = special.owens_t(h, (k - correlation * h) / (h * root)) + special.owens_t(
        k, (h - correlation * k) / (k * root)
    )
    joint = (special.ndtr(h) + special.ndtr(k)) / 2 - np.where(h * k < 0, 0.5, 0.0) - owen
    return np.asarray(np.clip(joint, 0, special.ndtr(np.minimum(h, k))))


def series_beta(betas: Sequence[np.ndarray], points: Sequence[DesignPoints]) -> np.ndarray:
    """Ditlevsen's upper bound on pf, as a β. It is exact for two plane limit states."""
    if len(betas) == 1:
        return betas[0]
    order = np.argsort(betas, axis=0)
    beta = np.take_along_axis(np.array(betas), order, axis=0)
    alpha = np.take_along_axis(np.array([point.alpha for point in points]), order[:, None], axis=0)
    overlap = np.zeros_like(beta)
    for i, j in itertools.combinations(range(len(beta)), 2):
        overlap[j] = np.maximum(overlap[j], both_fail(beta[i], beta[j], np.asarray(sum(alpha[i] * alpha[j]))))
    return np.asarray(-special.ndtri(np.minimum(sum(special.ndtr(-beta) - overlap), 1.0)))
