"""Theories built on Terzaghi's mechanism: a rigid wedge at ψ, a logarithmic spiral and a passive zone.

The papers' formulas are rearranged so that tan φ is a factor of whatever vanishes with φ. As printed
they lose all their digits as φ → 0. Throughout, sine, cosine and t are those of φ, T = tan ψ and β = π/4 − φ/2.
"""

import math

from soilsweep.kernels.numerics.elementary import clip, exp_and_exprel, polynomial, sincos, tan
from soilsweep.kernels.numerics.jit import Pair, Rows, formula, tiled
from soilsweep.kernels.numerics.rows import case_at
from soilsweep.kernels.soil import friction, rankine_half_angle


@formula
def smooth_wedge_angle(phi: float) -> float:
    """ψ = 45° + φ/2, that of Prandtl's wedge."""
    return 0.25 * math.pi + 0.5 * phi


@formula
def fan_angle(phi: float, psi: float) -> float:
    """The angle 135° + φ/2 − ψ, from the wedge's face to Rankine's passive zone."""
    return 0.75 * math.pi + 0.5 * phi - psi


@formula
def wedge_angle_margin(phi: float, psi: float) -> float:
    """How far ψ lies inside Terzaghi's range, from φ (rough) to π/4 + φ/2 (smooth)."""
    return min(psi - phi, smooth_wedge_angle(phi) - psi)


@formula
def fan_growth(phi: float, psi: float, t: float) -> Pair:
    """The factor e^(αt) by which the spiral's radius grows over the fan, and (e^(αt) − 1)/t."""
    fan = fan_angle(phi, psi)
    growth, relative_growth = exp_and_exprel(fan * t)
    return growth, fan * relative_growth


@formula
def wedge_nc_nq(sine: float, cosine: float, t: float, T: float, growth: float, gain: float) -> Pair:
    """Nq = (1 + t tan ψ)(1 + sin φ) e^(2αt), and Nc = (Nq − 1)/t with t divided out.

    Terzaghi (1943); Liu & Cheng (2021), eq. 23-1 and 23-2. `growth` and `gain` are from `fan_growth`.
    """
    Nc = (T * (1 + sine) + cosine) * growth**2 + gain * (growth + 1)
    return Nc, 1 + t * Nc


@formula
def liu_cheng_ngamma(sine: float, t: float, cos_beta: float, cos_psi: float, T: float, growth: float) -> float:
    """Nγ = t [3 + tan²ψ − 6t tan ψ + 4 (1 + t tan ψ)(1 + 2 sin φ) e^(3αt) cos β / cos ψ] / (18t² + 2).

    Rearranged from Liu & Cheng (2021), eq. 23-3.
    """
    passive = 4 * (1 + t * T) * (1 + 2 * sine) * growth**3 * cos_beta
    return t * ((3 + T * (T - 6 * t)) * cos_psi + passive) / ((18 * t * t + 2) * cos_psi)


@formula
def cheng_qiu_nc_ngamma(phi: float, psi: float, Nc: float, Ngamma: float) -> Pair:
    """Liu & Cheng's eq. 4-2 and 4-3-1, as the right Nc and Ngamma plus the errors that those contain."""
    sine, cosine, t = friction(phi)
    sin_psi, cos_psi, T = friction(psi)
    _, cos_beta = rankine_half_angle(sine, cosine)
    growth, _ = fan_growth(phi, psi, t)
    surplus = (sine - sin_psi) / (9 * t * t + 1) + growth**3 * cosine * cos_beta
    return Nc + (1 + t * T) * cosine * growth**2, Ngamma + (1 + t * T) * surplus / (2 * cos_psi)


@formula
def zhao_nq_ngamma(
    cosine: float, t: float, cos_beta: float, sin_psi: float, cos_psi: float, T: float, growth: float, weight: float
) -> Pair:
    """Zhao, Ma & Fang (2020), from eq. 15 and 16. With k = 1 + t tan ψ and E = e^(2αt):

    Nq = k [E (cos β + sin ψ) − sin ψ]
    Nγ = k [cos φ e^(3αt) / (3 cos ψ) + tan ψ sin ψ (E − 1)] − weight × tan ψ
    """
    shear = sin_psi * (growth**2 - 1)
    Nq = (1 + t * T) * (growth**2 * cos_beta + shear)
    return Nq, (1 + t * T) * (cosine * growth**3 / (3 * cos_psi) + T * shear) - weight * T


@formula
def trial_spiral(angle: float, t: float, T: float, sin_beta: float, cos_beta: float) -> float:
    """Nγ / tan φ for the spiral that turns through `angle` from the wedge's tip to the passive zone.

    The half-width is 1, the footing's edge is the origin, and the centre lies `offset` along the line
    at β. Weight is replaced by the hydrostatic pressure that balances it, so every moment has the factor t.
    """
    along, across = cos_beta - T * sin_beta, sin_beta + T * cos_beta
    sine, cosine = sincos(angle)
    inner = across / sine
    offset = -along - inner * cosine
    growth, relative_growth = exp_and_exprel(angle * t)
    outer = inner * growth
    reach = offset + outer
    ends = outer**3 * (3 * t * sin_beta + cos_beta)
    ends -= inner**2 * (3 * t * (T - offset * sin_beta) - 1 - offset * cos_beta)
    spiral = 0.5 * offset * sin_beta * inner * (inner + outer) * angle * relative_growth
    passive = sin_beta**2 * cos_beta * reach**2 * (reach * (2 / 3) - offset)
    moment = spiral + ends * (1 / (9 * t * t + 1)) + passive - 0.5 * T * offset * across
    arm = (2 / 3) * (1 + T * T) + offset * (along + t * across)
    return (1 + t * T) * moment / arm + 0.5 * T * T


@formula
def _first_trial(phi: float, psi: float) -> float:
    """A fit, good to 0.01 radians, to the critical spiral's angle. It only starts the search."""
    constant = polynomial(phi, (0.6807, 0.6484, -0.5987, 0.2211)) - 0.0441 / (1 + 6 * (phi + psi)) ** 2
    linear = polynomial(phi, (-0.0141, -0.6746, 1.2576, -0.6171))
    quadratic = polynomial(phi, (-0.0139, 0.2394, -0.5315, 0.3017))
    return fan_angle(phi, psi) * polynomial(psi, (constant, linear, quadratic))


@tiled(outputs=6)
def terzaghi_search(count: int, inputs: Rows, outputs: Rows) -> None:
    """From φ and ψ, Terzaghi's Nγ (the least over trial spirals) and that spiral's angle; then scratch rows."""
    Ngamma, angle, shape = outputs[0], outputs[1], outputs[2:]
    for i in range(count):
        phi, psi = case_at(inputs, i)
        sine, cosine, t = friction(phi)
        shape[0][i], shape[1][i] = t, tan(psi)
        shape[2][i], shape[3][i] = rankine_half_angle(sine, cosine)
        angle[i] = _first_trial(phi, psi)
    # Newton's method, on central differences that shrink with the error.
    for step in (2e-3, 2e-4, 2e-5):
        for i in range(count):
            here, case = angle[i], case_at(shape, i)
            before, after = trial_spiral(here - step, *case), trial_spiral(here + step, *case)
            middle = trial_spiral(here, *case)
            move = clip(0.5 * (before - after) / (before + after - 2 * middle), -30.0, 30.0)
            angle[i] = here + step * move
            Ngamma[i] = case[0] * (middle - 0.25 * (before - after) * move)
