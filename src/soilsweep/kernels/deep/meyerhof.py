"""Meyerhof (1951): a strip whose slip surface runs on through the soil above its base.

From the footing's edge A, a wedge's face AC falls at ψ, a fan of angle ζ turns from AC to AD, and a
triangle ADE of angle η ends on the equivalent free surface AE, which rises at ω. AE carries a normal
stress p₀ and a share `m` of its shear strength. qu = c Nc + p₀ Nq + ½ γ B Nγ.

`semi_angle` is half the apex angle of a rough wedge-shaped base: π/2 is flat.
"""

import math

from soilsweep.kernels.footing.spiral import smooth_wedge_angle
from soilsweep.kernels.numerics.elementary import atan, exp, exp_and_exprel, log, sincos
from soilsweep.kernels.numerics.jit import Pair, Triple, formula, solver
from soilsweep.kernels.soil import friction
from soilsweep.kernels.status import NOT_APPLICABLE, NOT_CONVERGED, OK, OUTSIDE_RANGE

_NEWTON_STEPS = 80
_GOLDEN = (math.sqrt(5) - 1) / 2
_GOLDEN_STEPS = 34
# The spiral's centre lies x/(1 − x) lengths of AC behind the edge. By here the spiral is all but straight.
_FARTHEST_CENTRE = 0.99


@formula
def zone_angles(phi: float, omega: float, m: float, semi_angle: float) -> Triple:
    """ψ, ζ and η."""
    sine, cosine = sincos(phi)
    # Mohr's circle on AE gives cos φ cos(2η + φ) = m [1 − sin φ sin(2η + φ)], of which this is the root.
    eta = (atan((sine + math.sqrt(1 - m * m)) / abs(m * cosine)) - phi) / 2
    # A blunt base carries Prandtl's wedge of soil with it. A sharper one is itself the wedge.
    psi = max(math.pi / 2 - semi_angle, smooth_wedge_angle(phi))
    return psi, math.pi + omega - eta - psi, eta


@solver
def free_surface(phi: float, B: float, D: float, m: float, semi_angle: float) -> Triple:
    """ω, the height of the mechanism above the base, and a status.

    The height is D until the surface is vertical. A deeper footing keeps that mechanism.
    """
    psi, level_fan, eta = zone_angles(phi, 0.0, m, semi_angle)
    _, cosine, t = friction(phi)
    # AE is this long at ω = 0 and grows as e^(ωt), so sin ω e^(ωt) = D / length.
    length = B * cosine * exp(level_fan * t) / (2 * sincos(psi)[1] * sincos(eta + phi)[1])
    target, vertical = D / length, exp(math.pi / 2 * t)
    if target >= vertical:
        return math.pi / 2, length * vertical, OK
    if 0 <= target < 1e-100:
        return target, D, OK
    # The equation's logarithm is concave, so Newton's steps climb to the root from this lower bound.
    omega = target / vertical
    for _step in range(_NEWTON_STEPS):
        rise, run = sincos(omega)
        step = -(log(rise / target) + omega * t) / (run / rise + t)
        if step <= 1e-14 * omega:
            return min(omega, math.pi / 2), D, OK
        omega += step
    return math.nan, math.nan, NOT_CONVERGED


@formula
def free_surface_stress(omega: float, height: float, gamma: float, q: float, K0: float) -> Pair:
    """p₀ and a status: the mean normal stress on AE of soil at rest beside a smooth shaft."""
    rise, run = sincos(omega)
    vertical = q - gamma * height / 2
    # Nγ counts the soil above the base at the weight γ, which a smaller q contradicts.
    status = OUTSIDE_RANGE if q < gamma * height * (1 - 1e-9) else OK
    return vertical * (run * run + K0 * rise * rise), NOT_APPLICABLE if vertical < 0 else status


@formula
def meyerhof_nc_nq(phi: float, omega: float, m: float, semi_angle: float) -> Pair:
    """Nq = (1 + sin φ √(1 − m²)) e^(2ζt) (1 + t tan ψ), and Nc = (Nq − 1)/t with t divided out."""
    psi, fan, _ = zone_angles(phi, omega, m, semi_angle)
    _, cosine, t = friction(phi)
    slope = friction(psi)[2]
    growth, relative_growth = exp_and_exprel(2 * fan * t)
    on_face = 2 * fan * relative_growth + math.sqrt(1 - m * m) * cosine * growth
    Nc = slope + (1 + t * slope) * on_face
    return Nc, 1 + t * Nc


@formula
def _dot(first: Pair, second: Pair) -> float:
    """The scalar product of two vectors."""
    return first[0] * second[0] + first[1] * second[1]


@formula
def _cross(first: Pair, second: Pair) -> float:
    """The moment of the second vector, acting at the end of the first."""
    return first[0] * second[1] - first[1] * second[0]


@solver
def _trial_thrust(x: float, t: float, apex: Pair, push: Pair, ray: Pair, triangle: float) -> float:
    """The thrust on AC that balances the soil's weight about one centre, or infinity if none does.

    γ and AC are 1, A is the origin, and the axes point outward and up. `apex` is C, `push` the thrust's
    direction and `ray` that of AD. The weight of ADE presses square to AD with `triangle` × AD².
    """
    behind = x / (1 - x)
    edge = (behind * ray[0], behind * ray[1])
    start = (edge[0] + apex[0], edge[1] + apex[1])
    start_squared = _dot(start, start)
    sweep = math.pi - math.atan2(_cross(start, ray), -_dot(start, ray))
    end = math.sqrt(start_squared) * exp(sweep * t)
    reach = end - behind
    # Stress from weight grows linearly from A, so each resultant acts two thirds of the way along.
    lever = _cross(edge, push) + 2 / 3 * _cross(apex, push)
    if reach < 0 or lever <= 0:
        return math.inf
    sector = end**3 * (3 * t * ray[0] + ray[1]) - start_squared * (3 * t * start[0] + start[1])
    beside_face = _cross(edge, start) * (edge[0] + start[0]) / 6
    beyond_fan = triangle * reach * reach * (behind + 2 / 3 * reach)
    return (sector / (3 + 27 * t * t) + beside_face + beyond_fan) / lever


@solver
def meyerhof_ngamma(phi: float, omega: float, m: float, semi_angle: float) -> float:
    """The least Nγ over spirals whose centre slides along the line AD, by golden section."""
    psi, fan, eta = zone_angles(phi, omega, m, semi_angle)
    if phi == 0 and fan > math.pi / 2:
        # A circle from C back to A itself lifts no soil.
        return 0.0
    _, cosine, t = friction(phi)
    face_sine, face_cosine, slope = friction(psi)
    push_out, push_down = sincos(psi - phi)
    ray_up, ray_out = sincos(omega - eta)
    triangle = cosine * sincos(eta)[0] / (2 * sincos(eta + phi)[1]) * ray_out
    geometry = (t, (-face_cosine, -face_sine), (push_out, -push_down), (ray_out, ray_up), triangle)
    low, high = 0.0, _FARTHEST_CENTRE
    near, far = (1 - _GOLDEN) * high, _GOLDEN * high
    at_near, at_far = _trial_thrust(near, *geometry), _trial_thrust(far, *geometry)
    for _step in range(_GOLDEN_STEPS):
        # Centres that give no mechanism all lie at the far end, so a tie moves toward A.
        if at_near <= at_far:
            high, far, at_far = far, near, at_near
            near = high - _GOLDEN * (high - low)
            at_near = _trial_thrust(near, *geometry)
        else:
            low, near, at_near = near, far, at_far
            far = low + _GOLDEN * (high - low)
            at_far = _trial_thrust(far, *geometry)
    Ngamma = min(at_near, at_far) * push_down / (face_cosine * face_cosine) - slope / 2
    return 0.0 if Ngamma < 0 else Ngamma
