"""Vesić's and Baligh's cavities against closed forms and numerical integration of radial equilibrium."""

import itertools

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq, minimize_scalar

from soilsweep.graph import Program, apply_many, leaf
from soilsweep.kernels.deep.baligh import baligh_cavity
from soilsweep.kernels.deep.cavity import CYLINDER, SPHERE, compatible_strain, excess_pore_pressure, vesic_cavity
from soilsweep.kernels.status import (
    INVALID,
    NO_EQUILIBRIUM,
    NO_PLASTIC_ZONE,
    NOT_APPLICABLE,
    NOT_CONVERGED,
    OK,
    OUTSIDE_RANGE,
)

both_shapes = pytest.mark.parametrize("shape", [SPHERE, CYLINDER], ids=["sphere", "cylinder"])


def run(kernel, *inputs):
    values = {str(k): value for k, value in enumerate(inputs)}
    return list(Program(dict(enumerate(apply_many(kernel, *map(leaf, values)))))(values).values())


def published(phi, c, p0, G, strain, shape):
    """Vesić's formulas as printed, to 50 digits."""
    with mp.workdps(50):
        phi, c, p0, G, strain = map(mp.mpf, (phi, c, p0, G, strain))
        s, t = mp.sin(phi), mp.tan(phi)
        Ir = G / (c + p0 * t)
        if shape == SPHERE:
            Irr = Ir / (1 + Ir * strain)
            Fq, radius = 3 * (1 + s) / (3 - s) * Irr ** (4 * s / (3 * (1 + s))), mp.cbrt(Irr)
        else:
            Irr = Ir / (1 + Ir * strain * mp.sec(phi))
            Fq, radius = (1 + s) * (Irr * mp.sec(phi)) ** (s / (1 + s)), mp.sqrt(Irr * mp.sec(phi))
        return [float(x) for x in (c * (Fq - 1) / t + p0 * Fq, (Fq - 1) / t, Fq, Ir, Irr, radius)]


def straight_hoop(phi, c):
    return lambda radial: (radial * (1 - np.sin(phi)) - 2 * c * np.cos(phi)) / (1 + np.sin(phi))


def curved_hoop(strength):
    """σθ of the largest circle through σr that stays under the envelope, found with no derivative."""

    def hoop(radial):
        def radius_through(log_stress):
            gap = radial - np.exp(log_stress)
            return (gap**2 + strength(np.exp(log_stress)) ** 2) / (2 * gap)

        bounds = np.log(radial) - 3.5, np.log(radial) - 1e-3
        return radial - 2 * minimize_scalar(radius_through, bounds=bounds, options={"xatol": 1e-8}).fun

    return hoop


def stresses(hoop, p0, plastic_radius, shape):
    """r/Ru → (σr, σθ) in the plastic zone, integrating inward from the elastic soil."""
    hoops = shape - 1
    at_yield = brentq(lambda radial: hoop(radial) - p0 + (radial - p0) / hoops, p0, 20 * p0, xtol=1e-13)
    radial = solve_ivp(
        lambda r, y: [-hoops * (y[0] - hoop(y[0])) / r],
        (float(plastic_radius), 1),
        [at_yield],
        method="DOP853",
        rtol=1e-12,
        dense_output=True,
    ).sol
    return lambda r: (radial(r)[0], hoop(radial(r)[0]))


def principal(radial, hoop, shape):
    return np.array([radial, hoop, hoop if shape == SPHERE else (radial + hoop) / 2])


@both_shapes
def test_vesic_matches_the_printed_formulas_to_twelve_digits(shape):
    cases = np.random.default_rng(2).uniform([0, 0, 1, 2e3, 0], [np.pi / 3, 100, 500, 1e5, 0.05], (300, 5))
    cases[:60, 0] = np.geomspace(1e-16, 0.1, 60)
    *values, status = run(vesic_cavity, *cases.T, shape)
    assert_allclose(np.transpose(values), [published(*case, shape) for case in cases], rtol=1e-12)
    assert np.all(status == OK)


@pytest.mark.parametrize(("shape", "factor"), [(SPHERE, 4 / 3), (CYLINDER, 1)])
def test_clay_has_the_closed_form(shape, factor):
    Ir = np.array([1, 10, 100, 500])
    pu, _, Fq, _, _, radius, _ = run(vesic_cavity, 0, 20, 70, 20 * Ir, 0, shape)
    assert_allclose(pu, 70 + 20 * factor * (1 + np.log(Ir)), rtol=1e-14)
    assert_allclose(radius**shape, Ir, rtol=1e-14)
    assert np.all(Fq == 1)


@both_shapes
@pytest.mark.parametrize(("phi", "c"), [(0, 30), (0.3, 10), (0.75, 0)])
def test_vesic_satisfies_radial_equilibrium(shape, phi, c):
    pu, *_, radius, _ = run(vesic_cavity, phi, c, 100, 2e4, 0.01, shape)
    assert_allclose(pu, stresses(straight_hoop(phi, c), 100, radius, shape)(1)[0], rtol=1e-8)


@both_shapes
def test_the_gap_to_the_exact_volume_balance_is_as_documented(shape):
    for phi, Ir, strain in itertools.product(np.radians([0, 20, 35, 45]), [10, 500], [0, 0.05]):
        c, p0 = 20, 100
        G, hoop = Ir * (c + p0 * np.tan(phi)), straight_hoop(phi, c)
        displacement = (stresses(hoop, p0, 2, shape)(2)[0] - p0) / (2 * (shape - 1) * G)
        radius = ((1 + strain) / (1 - (1 - displacement) ** shape + strain)) ** (1 / shape)
        ratio = run(vesic_cavity, phi, c, p0, G, strain, shape)[0] / stresses(hoop, p0, radius, shape)(1)[0]
        assert (0.924 < ratio < 1.023) if shape == SPHERE else (0.968 < ratio < 1)


@both_shapes
def test_cases_with_no_solution_are_flagged(shape):
    inputs = 0, [20, 20, 20, 0], 100, [21, 19, 40, 40], [0, 0, 0.6, 0]
    expected = [OK, NO_PLASTIC_ZONE, NO_PLASTIC_ZONE, NO_EQUILIBRIUM]
    assert_array_equal(run(vesic_cavity, *inputs, shape)[-1], expected)
    assert_array_equal(run(compatible_strain, *inputs, 1e4, shape)[-1], expected)
    assert run(compatible_strain, 0, 20, 100, 1e3, 0, np.nan, shape)[-1] == NOT_CONVERGED
    assert run(baligh_cavity, 0.6, 0, 100, 30, 0, 0.1, 100, shape)[-1] == NO_PLASTIC_ZONE


@both_shapes
@pytest.mark.parametrize(("phi", "c", "K"), [(0, 30, 2e4), (1e-9, 30, 2e4), (0.6, 0, 3e4), (0.9, 5, 500)])
def test_iterated_strain_is_the_mean_of_the_strains_it_causes(shape, phi, c, K):
    strain, status = run(compatible_strain, phi, c, 100, 2e4, 0.002, K, shape)
    radius = run(vesic_cavity, phi, c, 100, 2e4, strain, shape)[5]
    at = stresses(straight_hoop(phi, c), 100, radius, shape)
    total, _ = quad(lambda r: (principal(*at(r), shape).mean() - 100) * shape * r ** (shape - 1), 1, radius)
    assert status == OK
    assert_allclose(strain, 0.002 + total / (radius**shape - 1) / K, rtol=1e-7)


def test_iterated_strain_tends_to_hills_sphere_and_to_the_given_strain():
    c, E, poisson = 1.0, 1e9, 0.3
    G, K = E / (2 + 2 * poisson), E / (3 - 6 * poisson)
    strain, _ = run(compatible_strain, 0, c, 0, G, 0, K, SPHERE)
    assert_allclose(run(vesic_cavity, 0, c, 0, G, strain, SPHERE)[4], E / (6 * (1 - poisson) * c), rtol=1e-6)
    assert run(compatible_strain, 0.5, 5, 100, 2e4, 0.01, np.inf, SPHERE)[0] == 0.01


@pytest.mark.parametrize(("shape", "shear", "slope"), [(SPHERE, 0.943, 4), (CYLINDER, 0.817, 2)])
def test_pore_pressure_in_clay_has_vesics_coefficients(shape, shear, slope):
    r, a = np.array([1, 2.5, 6, 6 + 1e-9, 12]), 0.707 * (3 * 0.9 - 1)
    pressure, status = run(excess_pore_pressure, 0, 20, 100, 6, r, 0.9, shape)
    expected = np.where(r <= 6, shear * a + slope * np.log(6 / r), shear * a * (6 / r) ** shape)
    assert_allclose(pressure, 20 * expected, rtol=1e-3)
    assert np.all(status == OK)
    assert run(excess_pore_pressure, 0, 20, 100, 6, 0.9, 0.9, shape)[1] == INVALID


@both_shapes
@pytest.mark.parametrize("phi", [0, 1e-9, 0.3])
def test_pore_pressure_is_henkels_on_the_integrated_stresses(shape, phi):
    at = stresses(straight_hoop(phi, 20), 100, 6, shape)
    elastic = (at(6)[0] - 100) * (6 / 9) ** shape
    for r, state in [(1, at(1)), (4, at(4)), (9, (100 + elastic, 100 - elastic / (shape - 1)))]:
        three = principal(*state, shape)
        octahedral = np.linalg.norm(three - np.roll(three, 1)) / 3
        pressure, status = run(excess_pore_pressure, phi, 20, 100, 6, r, 0.8, shape)
        assert_allclose(pressure, three.mean() - 100 + 1.4 / np.sqrt(2) * octahedral, rtol=1e-7)
        assert status == (OUTSIDE_RANGE if phi else OK)


@both_shapes
@pytest.mark.parametrize("curvature", [0, 1e-13])
def test_baligh_with_no_curvature_is_vesic(shape, curvature):
    cases = np.random.default_rng(3).uniform([0, 0, 60, 2e3, 0], [np.pi / 3, 20, 500, 1e5, 0.05], (100, 5))
    cases[0, :2] = 1e-10, 20
    *values, status = run(baligh_cavity, *cases.T, curvature, 100, shape)
    assert_allclose(np.transpose(values), [published(*case, shape) for case in cases], rtol=1e-10)
    assert np.all(status == OK)


@both_shapes
@pytest.mark.parametrize(("phi", "c", "p0", "curvature"), [(40, 0, 100, 6), (45, 0, 5, 12), (25, 15, 200, 3)])
def test_baligh_satisfies_radial_equilibrium(shape, phi, c, p0, curvature):
    phi, curvature = np.radians([phi, curvature])

    def strength(stress):
        return c + stress * (np.tan(phi) + np.tan(curvature) * (1 / np.log(10) - np.log10(stress / 98)))

    pu, Fc, Fq, Ir, _, radius, status = run(baligh_cavity, phi, c, p0, 3e4, 0.005, curvature, 98, shape)
    secant = 1 if shape == SPHERE else np.hypot(1, (strength(p0 + 1e-4) - strength(p0 - 1e-4)) / 2e-4)
    assert status == OK
    assert_allclose([Ir, radius**-shape], [3e4 / strength(p0), strength(p0) / 3e4 / secant + 0.005])
    assert_allclose(pu, stresses(curved_hoop(strength), p0, radius, shape)(1)[0], rtol=1e-8)
    assert_allclose(c * Fc + p0 * Fq, pu, rtol=1e-13)


def test_baligh_refuses_tension_and_a_falling_envelope():
    # The last two envelopes peak at 1000 kPa.
    phi, c, p0 = np.transpose([(0.6, 50, 5), (0.6, 50, 0), (0.1, 0, 800), (0.1, 0, 2000)])
    pu, *_, status = run(baligh_cavity, phi, c, p0, 1e5, 0, 0.1, 100, CYLINDER)
    assert np.all(np.isnan(pu) & (status == NOT_APPLICABLE))


@both_shapes
def test_baligh_solves_every_sand(shape):
    low, high = [0.5, 0, 1, 5e3, 0, 0], [np.pi / 3, 0, 1e3, 2e5, 0.05, 0.15]
    status = run(baligh_cavity, *np.random.default_rng(4).uniform(low, high, (20_000, 6)).T, 100, shape)[-1]
    assert np.all(status == OK)


@pytest.mark.parametrize(
    ("kernel", "count"), [(vesic_cavity, 5), (compatible_strain, 6), (excess_pore_pressure, 6), (baligh_cavity, 7)]
)
def test_any_float_is_survived_and_nan_is_never_a_result(kernel, count):
    wild = [np.nan, np.inf, -np.inf, -1.0, 0.0, 1e-320, 0.5, 100.0, 1e300]
    inputs = np.random.default_rng(5).choice(wild, (count, 20_000))
    value, *_, status = run(kernel, *inputs, SPHERE)
    if kernel is baligh_cavity:
        # A straight envelope does not use the reference stress.
        inputs[6, inputs[5] == 0] = 100
    assert np.all((np.isnan(value) | (status > OUTSIDE_RANGE))[np.isnan(inputs).any(axis=0)])
