"""Standard normals from uniform random numbers, and values from those. Unlike NumPy's ziggurat, this vectorises."""

import math

from soilsweep.kernels.numerics.elementary import clip, exp, log, sincos
from soilsweep.kernels.numerics.jit import Pair, formula


@formula
def box_muller(first: float, second: float) -> Pair:
    """Two independent normals from two numbers in [0, 1). With 53 bits they reach 8.6 standard deviations."""
    radius = math.sqrt(-2 * log(1 - first))
    sine, cosine = sincos(2 * math.pi * second)
    return radius * sine, radius * cosine


@formula
def normal_value(z: float, mean: float, std: float, low: float, high: float) -> float:
    """mean + std z, kept within its limits."""
    return clip(mean + std * z, low, high)


@formula
def lognormal_value(z: float, sigma: float, shift: float, median: float, low: float, high: float) -> float:
    """shift + median e^(σz), kept within its limits."""
    return clip(shift + median * exp(sigma * z), low, high)
