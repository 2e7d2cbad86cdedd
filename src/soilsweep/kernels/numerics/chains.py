"""One move of a Markov chain that keeps to the standard normal distribution."""

import math

from soilsweep.kernels.numerics.jit import formula


@formula
def proposal(u: float, step: float, noise: float) -> float:
    """√(1 − s²) u + s ξ, standard normal if u and ξ are: Papaioannou et al.'s (2015) conditional sampling."""
    return math.sqrt(1 - step * step) * u + step * noise
