import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import force_balance, precise, tables
from reference.problems import CONFIGS

from soilsweep import SoilsweepWarning, run, wall

PAPER = {"phi": 20, "c": 12, "gamma": 18, "H": 10, "delta": 10, "cw": 8}
MAXIMISERS = ["grid", "analytic"]


def random_cases(count, seed):
    random = np.random.default_rng(seed)
    phi, H = random.uniform(0, 60, count), random.uniform(1, 20, count)
    sometimes = lambda values: values * (random.random(count) < 0.8)  # noqa: E731
    # Two peaks arise where the backfill is a little wider than the unlimited wedge.
    near_the_wedge = np.tan(np.radians(45 - phi / 2)) * random.uniform(1, 1.6, count)
    width = np.where(random.random(count) < 0.5, 10 ** random.uniform(-2.5, 0.7, count), near_the_wedge)
    return {
        "phi": phi,
        "c": sometimes(random.uniform(0, 2, count) * H),
        "gamma": random.uniform(14, 22, count),
        "H": H,
        "delta": sometimes(phi * random.random(count)),
        "cw": sometimes(random.uniform(0, 1, count) * H),
        "b0": width * H,
    }


def test_the_papers_tables():
    table, result = tables.NARROW_BACKFILL, run(CONFIGS / "narrow_backfill.yaml").sel(wall_theory="wedge_published")
    rows = [
        result.sel(b0=b0, delta=d, cw=cw) for b0, d, cw in zip(table["b0"], table["delta"], table["cw"], strict=True)
    ]
    # The paper rounds Ka before it computes Ea.
    for name, tolerance in (("Ka", 1e-4), ("theta", 0.011), ("Ea", 0.1)):
        assert_allclose([row[name] for row in rows], table[name], atol=tolerance, rtol=0)


@pytest.mark.parametrize("maximiser", MAXIMISERS)
@pytest.mark.parametrize("theory", ["wedge", "wedge_published"])
def test_against_a_brute_force_balance(theory, maximiser):
    cases = random_cases(4000, seed=3)
    result = wall(theory, maximiser=maximiser, **cases)
    best, angle, second = force_balance.peaks(cases["phi"], published=theory == "wedge_published", **cases)
    scale = 0.5 * cases["gamma"] * cases["H"] ** 2
    assert_allclose(result["Ka"], np.maximum(best, 0) / scale, atol=1e-11)
    assert_allclose(result["Ea"], result["Ka"] * scale, rtol=1e-14)
    distinct = (best > 1e-6 * scale) & (best - second > 1e-9 * scale)
    assert_allclose(result["theta"][distinct], angle[distinct], atol=1e-4, rtol=0)
    narrow = cases["b0"] * np.tan(np.radians(angle)) < cases["H"]
    assert_array_equal(result["mechanism"][distinct], narrow[distinct])
    assert (result["mechanism"][best < 0] == 2).all() and result["theta"][best < 0].isnull().all()
    assert distinct.sum() > 2000 and (best < 0).sum() > 100
    assert theory != "wedge" or (second > 0).sum() > 100


@pytest.mark.parametrize("theory", ["wedge", "wedge_published"])
def test_the_maximisers_agree_even_far_outside_practice(theory):
    cases = random_cases(200_000, seed=4)
    random = np.random.default_rng(5)
    cases["delta"], cases["b0"] = random.uniform(0, 89, 200_000), cases["H"] * 10 ** random.uniform(-4, 4, 200_000)
    cases["phi"][::7] = 0
    result = wall(theory, maximiser=MAXIMISERS, **cases)
    assert_allclose(*result["Ka"].values, rtol=1e-9, atol=1e-14)
    assert_allclose(*result["theta"].values[:, result["Ka"][0] > 1e-9], atol=1e-4, rtol=0)


@pytest.mark.parametrize("theory", ["wedge", "wedge_published"])
def test_within_1e_12_of_fifty_digits(theory):
    cases = random_cases(30, seed=6)
    expected = [float(precise.wall_thrust(*case, theory != "wedge")) for case in zip(*cases.values(), strict=True)]
    assert_allclose(wall(theory, maximiser=MAXIMISERS, **cases)["Ea"], [expected, expected], rtol=1e-12)


def test_the_published_trapezoid_is_called_unsafe_only_with_cohesion(recwarn):
    without = wall(["wedge", "wedge_published"], **PAPER | {"c": 0}, b0=[2, 6])
    assert not [warning for warning in recwarn if "unsafe" in str(warning.message)]
    assert_allclose(*without["Ea"], rtol=1e-13)
    with pytest.warns(SoilsweepWarning, match="wedge_published is unsafe") as caught:
        result = wall(["wedge", "wedge_published"], **PAPER, b0=[2, 6, 9, np.inf])
    assert len(caught) == 1
    assert_allclose(result["Ea"], [[111.01, 216.04, 206.34, 202.64], [25.69, 188.53, 202.64, 202.64]], atol=0.005)


@given(st.floats(0.1, 60), st.floats(0, 1))
def test_coulomb_is_the_limit_without_cohesion(phi, share):
    f, d = np.radians([phi, share * phi])
    Ka = np.cos(f) ** 2 / (np.cos(d) * (1 + np.sqrt(np.sin(f + d) * np.sin(f) / np.cos(d))) ** 2)
    assert_allclose(wall(["wedge", "coulomb"], phi=phi, delta=share * phi)["Ka"], Ka, rtol=1e-12)


@given(st.floats(0, 60), st.floats(0, 15))
def test_rankine_is_the_limit_for_a_smooth_wall(phi, c):
    root = np.tan(np.radians(45 - phi / 2))
    result = wall(["wedge", "rankine"], phi=phi, c=c, gamma=18, H=20, b0=1000)
    assert_allclose(result["Ea"], 3600 * root**2 - 40 * c * root, rtol=1e-12)
    assume_distinct = phi > 0.01 or c > 0.01 or phi == c == 0
    assert not assume_distinct or np.allclose(result["theta"], 45 + phi / 2, atol=1e-4, rtol=0)


@given(st.floats(0.01, 100), st.floats(0.01, 100))
def test_thrust_scales_with_the_units(length, stress):
    scaled = wall(
        phi=20, delta=10, c=12 * stress, cw=8 * stress, gamma=18 * stress / length, H=10 * length, b0=6 * length
    )
    assert_allclose(scaled["Ea"], stress * length * wall(**PAPER, b0=6)["Ea"], rtol=1e-12)


@pytest.mark.parametrize("maximiser", MAXIMISERS)
def test_edges_of_the_range(maximiser):
    fluid = wall(phi=0, gamma=10, H=2, b0=[np.inf, 1], maximiser=maximiser)
    assert_allclose(fluid[["Ea", "theta"]].to_dataarray(), [[20, 20], [45, np.degrees(np.arctan(2))]])
    flat_plane = wall(phi=0, cw=5, gamma=10, H=2, maximiser=maximiser)
    assert_allclose(flat_plane[["Ea", "theta"]].to_dataarray(), [20, 0], atol=1e-4)
    hanging = wall(phi=30, cw=20, gamma=18, H=10, b0=0.5, maximiser=maximiser)
    assert (hanging["Ea"], hanging["mechanism"], hanging["wall_status"]) == (0, 2, 0)
    assert wall(phi=20, delta=[20, 21], maximiser=maximiser)["wall_status"].values.tolist() == [0, 1]
