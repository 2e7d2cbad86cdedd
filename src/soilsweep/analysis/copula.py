"""Correlation by a Gaussian copula."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.polynomial import hermite_e
from scipy import special

from soilsweep.analysis.marginals import Marginal, bisect
from soilsweep.errors import InputError
from soilsweep.study.sections import Correlation

_NODES, _WEIGHTS = hermite_e.hermegauss(64)
_TERMS = 40
# Row k turns a function's values at the nodes into its coefficient of the normalised Hermite polynomial k + 1.
_PROJECTION = (
    hermite_e.hermevander(_NODES, _TERMS)[:, 1:]
    * _WEIGHTS[:, None]
    / np.sqrt(special.factorial(np.arange(1, _TERMS + 1)))
).T


def _hermite_series(marginal: Marginal) -> np.ndarray:
    values = marginal.map(lambda array: array[..., None]).at(_NODES)
    series = np.stack([(values * row).sum(axis=-1) for row in _PROJECTION], axis=-1)
    return series / np.sqrt(np.square(series).sum(axis=-1, keepdims=True))


def _from_pearson(pair: tuple[str, str, float], marginals: Mapping[str, Marginal]) -> np.ndarray:
    """Nataf's problem. By Mehler's formula, Pearson's coefficient is a power series in the normal one."""
    first, second, target = pair
    products = _hermite_series(marginals[first]) * _hermite_series(marginals[second])

    def pearson(normal: np.ndarray) -> np.ndarray:
        return np.asarray((products * np.asarray(normal)[..., None] ** np.arange(1, _TERMS + 1)).sum(axis=-1))

    least, most = pearson(np.array(-1.0)).max(), pearson(np.array(1.0)).min()
    if not least < target < most:
        cause = f"{first} and {second} cannot have a Pearson correlation of {target:g} with these distributions"
        raise InputError(cause, f"It must lie between {least:.3f} and {most:.3f}.")
    return bisect(lambda normal: pearson(normal) - target, -1.0, 1.0)


def cholesky_factor(correlation: Correlation, marginals: Mapping[str, Marginal]) -> np.ndarray:
    """L, with L Lᵀ the correlation in normal space. Its first two axes are those of the matrix."""
    names = list(marginals)
    if correlation.space == "pearson":
        coefficients = [_from_pearson(pair, marginals) for pair in correlation.pairs]
    else:
        given = np.array([value for _, _, value in correlation.pairs])
        coefficients = list(2 * np.sin(np.pi * given / 6) if correlation.space == "spearman" else given)
    matrix = np.zeros((*np.broadcast_shapes(*map(np.shape, coefficients)), len(names), len(names))) + np.eye(len(names))
    for (first, second, _), value in zip(correlation.pairs, coefficients, strict=True):
        i, j = names.index(first), names.index(second)
        matrix[..., i, j] = matrix[..., j, i] = value
    if not _possible(matrix, range(len(names))):
        raise _contradiction(correlation, names, matrix)
    return np.moveaxis(np.linalg.cholesky(matrix), (-2, -1), (0, 1))


def _possible(matrix: np.ndarray, members: Sequence[int]) -> bool:
    return bool(np.linalg.eigvalsh(matrix[..., members, :][..., members]).min() > 1e-10)


def _contradiction(correlation: Correlation, names: list[str], matrix: np.ndarray) -> InputError:
    """Names a set of variables that contradict each other, from which none can be dropped."""
    members = list(range(len(names)))
    for member in members.copy():
        rest = [other for other in members if other != member]
        members = members if _possible(matrix, rest) else rest
    given = {frozenset(pair[:2]): f"{pair[2]:g}" for pair in correlation.pairs}
    pairs = itertools.combinations([names[member] for member in members], 2)
    listed = "; ".join(f"{a}, {b}: {given.get(frozenset((a, b)), '0, as it is not listed')}" for a, b in pairs)
    return InputError(
        f"these correlations cannot hold together ({listed})",
        "Weaken one of them: the matrix must be positive definite.",
    )
