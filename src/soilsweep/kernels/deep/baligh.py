"""Baligh (1976): Vesić's cavity under the curved envelope τ = c + σ [tan φ + κ (1 − ln(σ/σ₀))].

κ = tan(curvature)/ln 10, so the envelope's slope is tan φ at σ₀ and falls by tan(curvature) for each
tenfold rise in σ. A state of failure is named by y = ln(σ/σ₀) where its Mohr circle touches the envelope.
"""

import math

import numpy as np

from soilsweep.kernels.deep.cavity import Expansion, plastic_zone, vesic_cavity
from soilsweep.kernels.numerics.elementary import clip, exp, log, tan
from soilsweep.kernels.numerics.jit import Pair, Triple, formula, solver
from soilsweep.kernels.status import NOT_APPLICABLE, NOT_CONVERGED, OK

# c, tan φ, κ and σ₀.
Envelope = tuple[float, float, float, float]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_STEPS = 60
_TOLERANCE = 1e-11


@formula
def _touching(y: float, envelope: Envelope) -> Triple:
    """σ, τ and dτ/dσ."""
    c, t, bend, reference = envelope
    stress, slope = reference * exp(y), t - bend * y
    return stress, c + stress * (slope + bend), slope


@formula
def _circle(y: float, envelope: Envelope) -> Triple:
    """The centre and radius of the touching circle, and the rate at which its centre moves with y.

    The rate is negative where the envelope bends more sharply than the circle, which then cuts it.
    """
    stress, strength, slope = _touching(y, envelope)
    secant_squared = 1 + slope * slope
    rate = stress * secant_squared - envelope[2] * strength
    return stress + strength * slope, strength * math.sqrt(secant_squared), rate


@formula
def _sine(y: float, envelope: Envelope) -> float:
    """The sine of the envelope's inclination, which is also d(radius)/d(centre)."""
    slope = _touching(y, envelope)[2]
    return slope / math.sqrt(1 + slope * slope)


@formula
def _extent_rate(y: float, envelope: Envelope, dimensions: float) -> float:
    """d ln(Rp/r)/dy, from radial equilibrium: dσr = (dimensions − 1)(σr − σθ) d ln(Rp/r)."""
    _, radius, rate = _circle(y, envelope)
    return rate * (1 + _sine(y, envelope)) / (2 * (dimensions - 1) * radius)


@solver
def _first_yield(p0: float, peak: float, envelope: Envelope, dimensions: float) -> Pair:
    """y at Rp, where the elastic soil outside has kept its mean stress p₀, and a status."""
    offset = (dimensions - 2) / dimensions
    y = min(log((p0 + envelope[0]) / envelope[3]), peak)
    for _step in range(_STEPS):
        centre, radius, rate = _circle(y, envelope)
        step = (p0 - centre + offset * radius) / (rate * (1 - offset * _sine(y, envelope)))
        if rate <= 0 or (y == peak and step > 0):
            return y, NOT_APPLICABLE
        y = min(y + clip(step, -1.0, 1.0), peak)
        if abs(step) < _TOLERANCE:
            return y, OK
    # Sinking without end, the point of contact is heading for tension.
    return y, NOT_APPLICABLE if step < -0.5 else NOT_CONVERGED


@solver
def _at_cavity(y: float, extent: float, peak: float, envelope: Envelope, dimensions: float) -> Pair:
    """y at Ru, and a status. Newton's steps, each short enough for one Gauss rule to integrate across."""
    for _step in range(_STEPS):
        step = extent / _extent_rate(y, envelope, dimensions)
        if abs(step) < _TOLERANCE:
            return y + step, OK
        if y == peak and step > 0:
            return y, NOT_APPLICABLE
        end = min(y + clip(step, -1.0, 1.0), peak)
        half = (end - y) / 2
        for k in range(len(_NODES)):
            extent -= half * _WEIGHTS[k] * _extent_rate(y + half * (1 + _NODES[k]), envelope, dimensions)
        y = end
    return y, NOT_CONVERGED


@solver
def baligh_cavity(
    phi: float,
    c: float,
    p0: float,
    G: float,
    strain: float,
    curvature: float,
    reference_stress: float,
    dimensions: float,
) -> Expansion:
    """The outputs of `vesic_cavity`. Fc and Fq are the secant factors for which pu = c Fc + p₀ Fq.

    Not applicable where the solution needs the envelope in tension or beyond its peak.
    """
    if curvature == 0:
        # A straight envelope extends into tension, where the logarithm below does not.
        return vesic_cavity(phi, c, p0, G, strain, dimensions)
    envelope = (c, tan(phi), tan(curvature) / math.log(10), reference_stress)
    peak = envelope[1] / envelope[2]
    initial = log(p0 / reference_stress)
    _, strength, slope = _touching(initial, envelope)
    Ir = G / strength
    Irr, extent, status = plastic_zone(Ir, 1 / math.sqrt(1 + slope * slope), strain, dimensions)
    y = math.nan
    if p0 <= 0 or initial > peak:
        status = NOT_APPLICABLE
    if status == OK:
        y, status = _first_yield(p0, peak, envelope, dimensions)
    if status == OK:
        y, status = _at_cavity(y, extent, peak, envelope, dimensions)
    centre, radius, _ = _circle(y, envelope)
    pu = centre + radius if status == OK else math.nan
    Fc = (pu - p0) / strength
    return pu, Fc, 1 + Fc * (strength - c) / p0, Ir, Irr, exp(extent), status
