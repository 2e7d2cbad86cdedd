"""Standard normals from uniform random numbers. Unlike NumPy's ziggurat, this vectorises."""

import math

from soilsweep.kernels.numerics.elementary import log, sincos
from soilsweep.kernels.numerics.jit import Pair, formula


@formula
def box_muller(first: float, second: float) -> Pair:
    """Two independent normals from two numbers in [0, 1). With 53 bits they reach 8.6 standard deviations."""
    radius = math.sqrt(-2 * log(1 - first))
    sine, cosine = sincos(2 * math.pi * second)
    return radius * sine, radius * cosine
