"""A footing on one layer over another. h is the thickness between its base and the lower layer."""

import math

from soilsweep.kernels.numerics.jit import Pair, formula
from soilsweep.kernels.soil import effective_stress

LAYERS = ("upper", "lower", "none")
UPPER, LOWER = 0.0, 1.0


@formula
def thickness_below_base(layer_depth: float, D: float) -> float:
    """h, which is 0 where the base is in the lower layer."""
    return max(layer_depth - D, 0.0)


@formula
def stress_between(top: float, bottom: float, gamma: float, gamma_sat: float, water_depth: float) -> float:
    """The effective weight of the soil between two depths, or none if `bottom` is the higher."""
    return effective_stress(max(bottom - top, 0.0), gamma, gamma_sat, water_depth - top)


@formula
def spread_capacity(lower: float, h: float, width: float, aspect: float) -> float:
    """qb (1 + h/B′)(1 + h/L′): the load spreads at 1 in 2 (USACE EM 1110-1-1905, appendix B, second-hand)."""
    return lower * (1 + h / width) * (1 + aspect * h / width)


@formula
def lower_strength(lower: float, q: float, weight: float) -> float:
    """x = (qb − σ)/σ: the lower layer's net capacity over the stress on its top, σ = q + γh."""
    stress = max(q + weight, 1e-9)
    return max(lower - stress, 0.0) / stress


@formula
def punching_coefficient(Kp: float, strength: float) -> float:
    """Ks = 1.5 + 0.7x, and at most Rankine's Kp: our own fit to the bounds of limit analysis.

    A weak lower layer gives way before the sand beside the punched block reaches its passive pressure.
    """
    return min(1.5 + 0.7 * strength, Kp)


@formula
def is_beyond_fit(Kp: float, strength: float, t: float, layer: float) -> float:
    """1 where thin sand punches into a layer so strong, x > Kp², that the block does not move straight down."""
    return 1.0 if (t > 0) & (strength > Kp * Kp) & (layer == LOWER) else 0.0


@formula
def punching_capacity(
    lower: float,
    h: float,
    width: float,
    aspect: float,
    c: float,
    c_gradient: float,
    friction: float,
    q: float,
    weight: float,
    c_factor: float,
    q_factor: float,
) -> float:
    """qb + (1 + r) [2 c h + (γh + 2q) h Ks tan φ] / B′ − γh (Meyerhof and Hanna 1978, second-hand).

    `weight` is γh and `friction` is Ks tan φ. The two factors are the upper layer's for inclination, slope and tilt.
    """
    shear = (2 * c + c_gradient * h) * c_factor + (weight + 2 * q) * friction * q_factor
    return max(lower + (1 + aspect) * shear * h / width - weight, 0.0)


@formula
def governing_layer(upper: float, through_lower: float, h: float) -> Pair:
    """The lesser capacity, and its layer. With no thickness between them, the base stands on the lower."""
    is_upper = (h == math.inf) | ((upper <= through_lower) & (h > 0))
    return (upper, UPPER) if is_upper else (through_lower if h > 0 else upper, LOWER)
