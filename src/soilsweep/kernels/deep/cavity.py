"""Vesić (1972): a cavity expanded without limit in Mohr-Coulomb soil under the isotropic stress p₀.

`dimensions` is SPHERE or CYLINDER, the power of the radius to which the cavity's volume is proportional.
`extent` is ln(Rp/Ru), where Rp is the radius of the plastic zone and Ru that of the cavity.
"""

import math

from soilsweep.kernels.numerics.elementary import exp, exp_and_exprel, exprel, log
from soilsweep.kernels.numerics.jit import Pair, Triple, formula, solver
from soilsweep.kernels.soil import friction, rigidity_index
from soilsweep.kernels.status import INVALID, NO_EQUILIBRIUM, NO_PLASTIC_ZONE, NOT_CONVERGED, OK, OUTSIDE_RANGE

SPHERE, CYLINDER = 3.0, 2.0

Expansion = tuple[float, float, float, float, float, float, float]

_HALVINGS = 52


@formula
def plastic_zone(Ir: float, cosine: float, strain: float, dimensions: float) -> Triple:
    """Irr, the extent and a status, by Vesić's simplified balance of volumes."""
    # He keeps the cos φ of the cylinder, but takes the sphere's 3 cos φ/(3 − sin φ) as 1.
    share = cosine if dimensions == CYLINDER else 1.0
    cavity_fraction = share / Ir + strain
    status = NO_PLASTIC_ZONE if cavity_fraction > 1 else OK
    # A soil with no strength, or one that dilates enough, has a plastic zone with no end.
    status = NO_EQUILIBRIUM if cavity_fraction <= 0 else status
    return share / cavity_fraction, -log(cavity_fraction) / dimensions, status


@formula
def _yield_step(sine: float, dimensions: float) -> float:
    """The rise in radial stress that first yields the soil, over c cos φ + p₀ sin φ."""
    return 1.0 if dimensions == CYLINDER else 4 / (3 - sine)


@formula
def _stress_exponent(sine: float, dimensions: float) -> Pair:
    """In the plastic zone σr + c cot φ varies as (Rp/r)^b. Gives b, and b / sin φ."""
    per_sine = 2 * (dimensions - 1) / (1 + sine)
    return per_sine * sine, per_sine


@formula
def cavity_fc(sine: float, cosine: float, extent: float, dimensions: float) -> float:
    """Fc = (Fq − 1) cot φ, with tan φ divided out so that φ → 0 loses nothing."""
    exponent, per_sine = _stress_exponent(sine, dimensions)
    growth, relative_growth = exp_and_exprel(exponent * extent)
    return cosine * (_yield_step(sine, dimensions) * growth + per_sine * extent * relative_growth)


@formula
def vesic_cavity(phi: float, c: float, p0: float, G: float, strain: float, dimensions: float) -> Expansion:
    """pu = c Fc + p₀ Fq in kPa, then Fc, Fq, Ir, Irr, Rp/Ru and a status. `strain` is positive in compression."""
    sine, cosine, t = friction(phi)
    Ir = rigidity_index(G, c, p0, t)
    Irr, extent, status = plastic_zone(Ir, cosine, strain, dimensions)
    Fc = cavity_fc(sine, cosine, extent, dimensions)
    Fq = 1 + t * Fc
    return c * Fc + p0 * Fq, Fc, Fq, Ir, Irr, exp(extent), status


@formula
def _boundary_state(phi: float, c: float, p0: float, dimensions: float) -> Triple:
    """(σr − σθ)/2 at Rp, the exponent b, and the rate at which the mean stress rises with ln(Rp/r) there.

    A cylinder's axial stress is taken as the mean of the other two.
    """
    sine, cosine, _ = friction(phi)
    hoops = dimensions - 1
    shear = (c * cosine + p0 * sine) * _yield_step(sine, dimensions) * dimensions / (2 * hoops)
    exponent, _ = _stress_exponent(sine, dimensions)
    return shear, exponent, 2 * hoops * shear * (1 - exponent / dimensions)


@solver
def compatible_strain(
    phi: float, c: float, p0: float, G: float, strain: float, bulk_modulus: float, dimensions: float
) -> Pair:
    """The mean volumetric strain that agrees with the stresses it leads to, and a status.

    It is `strain` plus the plastic zone's mean rise in mean stress over `bulk_modulus`.
    """
    _, cosine, t = friction(phi)
    Ir = rigidity_index(G, c, p0, t)
    _, high, status = plastic_zone(Ir, cosine, strain, dimensions)
    if status != OK:
        return strain, status
    _, exponent, rate = _boundary_state(phi, c, p0, dimensions)
    incompressible = exp(-dimensions * high)
    low, compression = 0.0, 0.0
    # Substitution swings about the root in a compressible soil. Halving the extent cannot fail to close in.
    for _step in range(_HALVINGS):
        extent = (low + high) / 2
        fraction, relative_fraction = exp_and_exprel(-dimensions * extent)
        # The rise is rate × (e^(bℓ) − 1)/b at ℓ = ln(Rp/r); this is its mean by volume.
        by_parts = exprel((exponent - dimensions) * extent) - exprel(exponent * extent) * fraction
        compression = rate * by_parts / (dimensions * relative_fraction * bulk_modulus)
        low, high = (extent, high) if fraction > incompressible + compression else (low, extent)
    return strain + compression, OK if abs(compression) < math.inf else NOT_CONVERGED


@formula
def excess_pore_pressure(
    phi: float, c: float, p0: float, plastic_radius: float, radius: float, Af: float, dimensions: float
) -> Pair:
    """Henkel's Δu = Δσoct + (3 Af − 1) Δτoct/√2 at r/Ru = `radius`, and a status.

    Vesić gives it for φ = 0. With φ > 0, c and φ count as parameters of total stress.
    """
    shear, exponent, rate = _boundary_state(phi, c, p0, dimensions)
    depth = log(plastic_radius / radius)
    # Outside the plastic zone the shear dies away elastically and the mean stress does not change.
    growth, relative_growth = exp_and_exprel((exponent if depth > 0 else dimensions) * depth)
    mean_rise = rate * depth * relative_growth if depth > 0 else 0.0
    octahedral = math.sqrt(2 / 3) if dimensions == CYLINDER else math.sqrt(8 / 9)
    status = OUTSIDE_RANGE if phi > 0 else OK
    pressure = mean_rise + (3 * Af - 1) / math.sqrt(2) * octahedral * shear * growth
    return pressure, INVALID if radius < 1 else status
