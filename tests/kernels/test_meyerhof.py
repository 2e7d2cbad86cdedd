"""Meyerhof's strip against closed forms, and against the same equilibrium solved with scipy."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import brentq, minimize_scalar

from soilsweep.graph import Program, apply, apply_many, leaf
from soilsweep.kernels.deep import meyerhof
from soilsweep.kernels.status import NOT_APPLICABLE, OK, OUTSIDE_RANGE

FLAT = np.pi / 2


def strip(phi, D, c=0.0, gamma=18.0, B=2.0, q=None, m=0.0, semi_angle=FLAT, K0=0.5):
    """Every output, from φ in degrees."""
    values = {"phi": np.radians(phi), "B": B, "D": D, "m": m, "semi_angle": semi_angle, "gamma": gamma, "K0": K0}
    values["q"] = gamma * np.asarray(D) if q is None else q
    at = {name: leaf(name) for name in values}
    base = at["m"], at["semi_angle"]
    omega, height, solved = apply_many(meyerhof.free_surface, at["phi"], at["B"], at["D"], *base)
    p0, status = apply_many(meyerhof.free_surface_stress, omega, height, at["gamma"], at["q"], at["K0"])
    Nc, Nq = apply_many(meyerhof.meyerhof_nc_nq, at["phi"], omega, *base)
    Ngamma = apply(meyerhof.meyerhof_ngamma, at["phi"], omega, *base)
    nodes = {"omega": omega, "height": height, "solved": solved, "p0": p0, "status": status}
    result = Program(nodes | {"Nc": Nc, "Nq": Nq, "Ngamma": Ngamma})(values)
    with np.errstate(all="ignore"):
        result["qu"] = c * result["Nc"] + result["p0"] * result["Nq"] + gamma * B * result["Ngamma"] / 2
    return result


def direction(angle):
    return np.array([np.cos(angle), np.sin(angle)])


def cross(a, b):
    return a[0] * b[1] - a[1] * b[0]


def passive_zone(phi, c, p0, m):
    """η and the normal stress on AD, from the Mohr circle at failure through the stresses on AE."""
    shear = m * (c + p0 * np.tan(phi))

    def radius(centre):
        return c * np.cos(phi) + centre * np.sin(phi)

    touching = p0 + (c + p0 * np.tan(phi)) * np.tan(phi)
    centre = touching
    if m < 1:
        centre = brentq(lambda x: np.hypot(x - p0, shear) - radius(x), touching, 1e5, xtol=1e-14)
    return (np.arctan2(centre - p0, shear) - phi) / 2, centre - radius(centre) * np.sin(phi)


def corner_e(phi, omega, eta, d):
    """Where the spiral's tangent at the point `d` meets the free surface."""
    along, _ = np.linalg.solve(np.c_[direction(omega), -direction(omega - eta + np.pi / 2 - phi)], d)
    return along * direction(omega)


def weightless(phi, c, p0, m, psi, depth_ratio):
    """ω and qu, by the moments about A of the stresses on the fan."""
    eta, on_ad = passive_zone(phi, c, p0, m)
    t, ac = np.tan(phi), 0.5 / np.cos(psi)

    def ad(omega):
        return ac * np.exp((np.pi + omega - eta - psi) * t)

    def excess(omega):
        return corner_e(phi, omega, eta, ad(omega) * direction(omega - eta))[1] - depth_ratio

    omega = brentq(excess, 0, np.pi / 2, xtol=1e-14) if excess(np.pi / 2) > 0 else np.pi / 2
    on_ac = (on_ad * ad(omega) ** 2 + c * (ad(omega) ** 2 - ac**2) / t) / ac**2
    return omega, on_ac + (c + on_ac * t) * np.tan(psi)


def trial_ngamma(behind, phi, omega, eta, psi):
    """Nγ for B = 2 about one centre, with the spiral drawn as a polygon and ADE held by a force polygon."""
    ray, apex = direction(omega - eta), np.array([-1, -np.tan(psi)])
    centre = -behind / np.cos(psi) * ray
    start = np.arctan2(*(apex - centre)[::-1])
    turn = np.linspace(0, (omega - eta - start) % (2 * np.pi), 4001)
    spiral = np.hypot(*(apex - centre)) * np.exp(turn * np.tan(phi)) * direction(start + turn)
    d = centre + spiral[:, -1]
    push = direction(psi - phi - np.pi / 2)
    lever = cross(2 / 3 * apex - centre, push)
    if d @ ray <= 0 or lever <= 0:
        return 1e30
    outline = np.c_[-centre, spiral]
    following = np.roll(outline, -1, axis=1)
    moment = np.sum(cross(outline, following) * (outline[0] + following[0])) / 6
    if eta > 1e-9:
        weight = cross(d, corner_e(phi, omega, eta, d)) / 2
        from_fan = direction(omega - eta + np.pi / 2 - phi)
        force, _ = np.linalg.solve(np.c_[from_fan, -ray], [0, weight])
        moment += cross(2 / 3 * d - centre, force * from_fan)
    return -moment / lever * push[1] - np.tan(psi) / 2


def least_ngamma(*mechanism):
    grid = np.linspace(-0.1, 2.5, 53)
    best = grid[np.argmin([trial_ngamma(x, *mechanism) for x in grid])]
    return minimize_scalar(trial_ngamma, bounds=(best - 0.05, best + 0.05), args=mechanism).fun


def test_surface_footing_is_prandtls():
    phi = np.arange(1.0, 61)
    t = np.tan(np.radians(phi))
    Nq = np.exp(np.pi * t) * np.tan(np.radians(45 + phi / 2)) ** 2
    result = strip(phi, 0.0, c=10, gamma=0.0, q=25.0)
    assert_allclose(result["Nq"], Nq, rtol=1e-13)
    assert_allclose(result["Nc"], (Nq - 1) / t, rtol=1e-13)
    assert_allclose(result["qu"], 10 * (Nq - 1) / t + 25 * Nq, rtol=1e-13)


@pytest.mark.parametrize(("D", "m", "Nc"), [(0, 0, 2 + np.pi), (20, 0, 2 + 2 * np.pi), (20, 1, 1 + 2.5 * np.pi)])
def test_clay_has_nc_of_5_14_and_8_28_and_8_85(D, m, Nc):
    result = strip(0, D, m=m)
    assert_allclose([result["Nc"], result["Nq"], result["Ngamma"]], [Nc, 1, 0], rtol=1e-14)


def test_angle_and_weightless_capacity_match_an_independent_solution():
    for phi, D, m, semi in itertools.product([2, 20, 35, 50], [0.1, 1, 6, 400], [0, 0.4, 1], [90, 15]):
        result = strip(phi, D, c=7, gamma=0.0, q=30.0, m=m, semi_angle=np.radians(semi), K0=1.0)
        psi = np.radians(max(45 + phi / 2, 90 - semi))
        expected = weightless(np.radians(phi), 7, 30, m, psi, D / 2)
        assert_allclose([result["omega"], result["qu"]], expected, rtol=1e-10)


def test_the_reference_spiral_gives_published_values():
    phi, eta = np.radians([30, 30])
    # Terzaghi's rough base by Kumbhojkar (1993), and Liu & Cheng's (2021) smooth base, centred on the edge.
    assert least_ngamma(phi, 0, eta, phi) == pytest.approx(19.13, abs=0.005)
    assert trial_ngamma(0, phi, 0, eta, np.radians(60)) == pytest.approx(30.3819, abs=1e-4)


def test_ngamma_matches_an_independent_search():
    for phi, D, m, semi in itertools.product([8, 30, 55], [0, 1.5, 2000], [0, 0.6, 1], [90, 12]):
        result = strip(phi, D, m=m, semi_angle=np.radians(semi))
        eta, _ = passive_zone(np.radians(phi), 0, 1, m)
        psi = np.radians(max(45 + phi / 2, 90 - semi))
        expected = least_ngamma(np.radians(phi), float(result["omega"]), eta, psi)
        assert_allclose(result["Ngamma"], expected, rtol=1e-5)


def test_p0_holds_the_soil_above_the_free_surface():
    gamma, D, surcharge, K0 = 18.0, 3.0, 12.0, 0.45
    result = strip(30, D, gamma=gamma, q=surcharge + gamma * D, K0=K0)
    omega = float(result["omega"])
    width = D / np.tan(omega)
    load = np.array([K0 * (surcharge * D + gamma * D**2 / 2), -(surcharge + gamma * D / 2) * width])
    assert_allclose(result["p0"], load @ direction(omega - np.pi / 2) / np.hypot(width, D), rtol=1e-13)


def test_deep_clay_under_hydrostatic_stress():
    # The mechanism is as high as the footing is wide, so its middle is 1 m above the base.
    assert_allclose(strip(0, 10, c=40, K0=1.0)["qu"], 40 * (2 + 2 * np.pi) + 18 * 9, rtol=1e-14)


@pytest.mark.parametrize("m", [0, 0.5, 1])
def test_continuous_at_no_friction_no_depth_and_the_deep_limit(m):
    D = np.array([0, 0.5, 1.2, 30])
    assert_allclose(strip(1e-9, D, c=10, m=m)["qu"], strip(0, D, c=10, m=m)["qu"], rtol=1e-6)
    phi = np.array([0.0, 5, 30, 60])
    assert_allclose(strip(phi, 1e-10, c=10, m=m)["qu"], strip(phi, 0, c=10, m=m)["qu"], rtol=1e-8)
    limit = strip(phi, 1e9, m=m)["height"]
    above, below = (strip(phi, limit * (1 + step), c=10, m=m) for step in (-1e-13, 1e-13))
    assert np.all(above["omega"] < np.pi / 2)
    assert np.all(below["omega"] == np.pi / 2)
    assert_allclose(above["qu"], below["qu"], rtol=1e-6)


def test_only_a_wedge_sharper_than_the_soils_own_changes_the_capacity():
    flat = strip(30, 3, c=5)["qu"]
    assert_allclose(strip(30, 3, c=5, semi_angle=np.radians([90, 60, 30]))["qu"], flat, rtol=1e-12)
    assert_allclose(strip(30, 3, c=5, semi_angle=np.radians(30 - 1e-8))["qu"], flat, rtol=1e-8)
    # In clay the face's normal stress is c (1 + 2ζ), and its adhesion adds c cot α.
    alpha = np.radians(20)
    assert_allclose(strip(0, 0, semi_angle=alpha)["Nc"], 1 + np.pi / 2 + 2 * alpha + 1 / np.tan(alpha))


def test_every_valid_case_is_solved():
    random = np.random.default_rng(1)
    phi, m, semi = random.uniform([0, 0, 0.02], [60, 1, FLAT], (20_000, 3)).T
    result = strip(phi, 10 ** random.uniform(-6, 3, phi.size), m=m, semi_angle=semi)
    assert np.all((result["solved"] == OK) & (result["status"] == OK))
    assert np.all(np.isfinite(result["qu"]) & (result["Ngamma"] > 0))


def test_overburden_lighter_than_the_soil_is_flagged():
    assert_array_equal(strip(30, 2, q=[36.0, 30, 10])["status"], [OK, OUTSIDE_RANGE, NOT_APPLICABLE])


def test_any_float_is_survived_and_nan_is_passed_on():
    wild = [np.nan, np.inf, -np.inf, -1.0, 0.0, 1e-320, 0.5, 1e300]
    phi, D, B, m, semi = np.array(list(itertools.product(wild, repeat=5))).T
    qu = strip(phi, D, B=B, m=m, semi_angle=semi, q=1.0)["qu"]
    assert np.all(np.isnan(qu[np.isnan([phi, D, B, m, semi]).any(axis=0)]))
