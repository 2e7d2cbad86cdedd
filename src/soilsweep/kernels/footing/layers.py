"""A footing on one layer over another. h is the thickness between its base and the lower layer."""

import math

from soilsweep.kernels.numerics.elementary import clip
from soilsweep.kernels.numerics.jit import Pair, formula
from soilsweep.kernels.soil import effective_stress
from soilsweep.kernels.wall.stress_fields import fan_factor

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
def punching_friction(sine: float, cosine: float, t: float, lower: float, upper: float) -> float:
    """Ks tan φ = Kn tan δ, with Kn the passive coefficient of a face whose friction is δ.

    A weak lower layer gives way before the full friction acts. The share that does is our own fit, under the static
    bounds of limit analysis, to the ratio of the two layers' capacities.
    """
    roughness = clip(0.45 + 0.5 * lower / upper, 0.0, 0.7)
    return (1 + t * fan_factor(sine, cosine, t, roughness)) * roughness * t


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
