"""Nγ of the theories that keep Prandtl's Nc and Nq, and what every bearing theory shares."""

import math

from soilsweep.kernels.numerics.elementary import atan, exp, exp_and_exprel, sincos, tan
from soilsweep.kernels.numerics.jit import formula
from soilsweep.kernels.soil import passive_coefficient, rankine_half_angle


@formula
def superposed_capacity(c: float, q: float, gamma_B: float, Nc: float, Nq: float, Ngamma: float) -> float:
    """qu = c Nc + q Nq + ½ γB Nγ, in kPa (Terzaghi 1943)."""
    return c * Nc + q * Nq + 0.5 * gamma_B * Ngamma


@formula
def dilation_ratio(phi: float, dilation: float) -> float:
    """η, by which a soil that dilates at less than φ loses c and tan φ (Zhao et al. 2020, eq. 20)."""
    sine, cosine = sincos(phi)
    sine_nu, cosine_nu = sincos(dilation)
    return cosine_nu * cosine / (1 - sine_nu * sine)


@formula
def reduced_friction(phi: float, ratio: float) -> float:
    """The angle whose tangent is `ratio` × tan φ."""
    return atan(ratio * tan(phi))


# Below, sine, cosine and t are those of φ. Nq − 1 is written as Nc t, which keeps its digits as φ → 0.


@formula
def prandtl_terzaghi_ngamma(sine: float, cosine: float, t: float, Nc: float) -> float:
    """Zheng (1979), eq. 1-8: 2 (h/B)(Nq − 1), with h the mechanism's area over its lower boundary."""
    sin_beta, cos_beta = rankine_half_angle(sine, cosine)
    growth, relative_growth = exp_and_exprel(0.5 * math.pi * t)
    inner = 0.5 / sin_beta
    outer = inner * growth
    fan_area = inner * (inner + outer) * 0.125 * math.pi * relative_growth
    area = 0.25 * inner * cos_beta + fan_area + 0.5 * outer * outer * cosine
    boundary = inner * 0.5 * math.pi * relative_growth / cosine + outer
    return 2 * area / boundary * Nc * t


@formula
def prandtl_taylor_ngamma(sine: float, t: float, Nc: float) -> float:
    """Nγ = (Nq − 1) √Kp: Taylor's correction, in Zheng (1979), eq. 1-9."""
    return Nc * t * math.sqrt(passive_coefficient(sine))


@formula
def proportional_ngamma(t: float, Nc: float, multiple: float) -> float:
    """multiple × (Nq − 1) tan φ: Hansen, Terzaghi and Peck, Eurocode 7."""
    return multiple * Nc * t * t


@formula
def stretched_angle_ngamma(phi: float, t: float, Nc: float, stretch: float) -> float:
    """(Nq − 1) tan(stretch × φ): Meyerhof, Salgado."""
    return Nc * t * tan(stretch * phi)


@formula
def vesic_ngamma(t: float, Nc: float) -> float:
    """Nγ = 2 (Nq + 1) tan φ: Vesić (1973), in Zhao et al. (2020), eq. 6b."""
    return 2 * (Nc * t + 2) * t


@formula
def michalowski_ngamma(t: float) -> float:
    """Nγ = tan φ exp(0.66 + 5.11 tan φ): Michalowski (1997), in Zhao et al. (2020), eq. 21."""
    return t * exp(0.66 + 5.11 * t)
