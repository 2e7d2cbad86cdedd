"""Finds the critical shape of Soubra's (1999) symmetric mechanism of rigid blocks.

A wedge sinks with the footing. On each side a fan of triangles, all with a corner at the footing's edge,
reaches from the wedge to the ground. Every slip is inclined at φ to its plane, as associated flow demands.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

BLOCKS = 14

_FIRST_PHI, _LONGEST_STRIDE = math.radians(61), math.radians(5)
_MOST_STEPS = 300
_DIFFERENCE = 1e-4


def block_angles(shapes: np.ndarray, phi: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The wedge's base angle, each block's angle at the edge, and its outer angle next to the block before.

    A shape holds logarithms, which keep the angles positive and the outer boundary convex. The wedge's entry
    is a square root instead, because below about 13° the critical wedge is flat.
    """
    blocks = shapes.shape[-1] // 2
    sizes = np.exp(shapes)
    opening, bends = sizes[..., blocks, None], sizes[..., blocks + 1 :]
    wedge = shapes[..., :1] ** 2 * opening
    shares = np.concatenate([sizes[..., 1:blocks], np.ones_like(wedge)], axis=-1)
    apex = (math.pi - wedge) * shares / shares.sum(axis=-1, keepdims=True)
    outer = np.concatenate([2 * phi + opening, apex[..., :-1] - bends], axis=-1).cumsum(axis=-1)
    return wedge, apex, outer


def log_bound(shapes: np.ndarray, phi: float) -> np.ndarray:
    """ln(Nγ / tan φ) for shapes along the last axis, or infinity for one that cannot move.

    The work against gravity is written as dissipation under a cohesion γ z tan φ, which is equal to it and
    has no cancellation as φ → 0. B and the footing's speed are 1.
    """
    wedge, apex, outer = block_angles(shapes, phi)
    far = apex + outer
    rays = np.concatenate([0.5 / np.cos(wedge), np.sin(outer) / np.sin(far)], axis=-1).cumprod(axis=-1)
    depths = rays * np.sin(np.concatenate([wedge, apex], axis=-1).cumsum(axis=-1))
    sides = rays[..., :-1] * np.sin(apex) / np.sin(far)

    # The hodograph: the wedge acts as a block that comes before the first.
    incoming = np.concatenate([math.pi / 2 + wedge + phi, far[..., :-1]], axis=-1)
    across = np.sin(outer - 2 * phi)
    speeds = (np.sin(incoming - 2 * phi) / across).cumprod(axis=-1)
    slips = speeds * np.sin(incoming - outer) / np.sin(incoming - 2 * phi)

    on_sides = speeds * sides * (depths[..., :-1] + depths[..., 1:])
    on_rays = slips * rays[..., :-1] * depths[..., :-1]
    bound = 2 * math.cos(phi) * (on_sides + on_rays).sum(axis=-1)
    can_move = ((rays[..., :-1].real > 0) & (sides.real > 0) & (speeds.real > 0) & (slips.real > 0)).all(axis=-1)
    return np.where(can_move, np.log(np.where(can_move, bound, 1.0)), math.inf)


def _prandtl_shape(phi: float, blocks: int) -> np.ndarray:
    wedge, passive, apex = math.pi / 4 + phi / 2, math.pi / 4 - phi / 2, math.pi / 2 / (blocks - 1)
    opening = math.pi / 2 - phi - apex / 2
    sizes = [*[apex / passive] * (blocks - 1), opening, *[apex] * (blocks - 2), apex / 2]
    return np.append(math.sqrt(wedge / opening), np.log(sizes))


def _descend(shape: np.ndarray, phi: float) -> np.ndarray:
    """Newton's method, with slopes by complex steps and curvatures by their differences."""
    unit = np.eye(len(shape))
    offsets = _DIFFERENCE * np.vstack([np.zeros(len(shape)), unit])[:, None, :] + 1e-30j * unit
    for _ in range(_MOST_STEPS):
        slopes = log_bound(shape + offsets, phi).imag * 1e30
        hessian = (slopes[1:] - slopes[0]) / _DIFFERENCE
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        step = -axes @ (slopes[0] @ axes / np.maximum(np.abs(curvatures), 1e-12))
        if -slopes[0] @ step < 1e-11:
            return shape
        trials = shape + 0.5 ** np.arange(20)[:, None] * step / max(1.0, 4 * np.abs(step).max())
        shape = trials[log_bound(trials, phi).argmin()]
    raise ArithmeticError(f"The multi-block search did not converge at φ = {math.degrees(phi):g}°.")


def critical_shapes(phis: Iterable[float], blocks: int = BLOCKS) -> Iterator[np.ndarray]:
    """The shape with the least bound at each φ of a falling series, all above 0.

    Each search starts from a nearby optimum. From further off, it can stall with blocks collapsed and wasted.
    """
    reached, shape = _FIRST_PHI, _prandtl_shape(_FIRST_PHI, blocks)
    for phi in phis:
        if not 0 < phi <= reached:
            raise ValueError("The friction angles must fall, from at most 61° to above 0.")
        while True:
            reached = max(phi, reached - _LONGEST_STRIDE, reached / 2)
            shape = _descend(shape, reached)
            if reached == phi:
                break
        yield shape


def optimised_ngamma(phi: float, blocks: int = BLOCKS) -> float:
    (shape,) = critical_shapes([phi], blocks)
    return math.tan(phi) * math.exp(log_bound(shape, phi))
