import math

import numpy as np
import pytest
from reference.exact import CAPACITY_CASES, NGAMMA_CASES, UNCOVERED_CASES, first_effect_of_weight, prandtl

from soilsweep.graph import Program, apply, leaf
from soilsweep.kernels.footing import build_splines, exact
from soilsweep.kernels.footing.characteristics import direct_capacity
from soilsweep.kernels.footing.exact import exact_capacity, exact_ngamma

NAMES = ("phi", "c", "q", "gamma_B", "rough")
PROGRAM = Program({"qu": apply(exact_capacity, *map(leaf, NAMES))})

both_bases = pytest.mark.parametrize("rough", [0.0, 1.0])


def capacity(*columns):
    return PROGRAM(dict(zip(NAMES, columns, strict=True)))["qu"]


def scattered(seed, count):
    """Half with φ even over its range and half over its logarithm; c and q often 0."""
    rng = np.random.default_rng(seed)
    phi = math.pi / 3 * np.where(rng.random(count) < 0.5, rng.random(count), 10 ** rng.uniform(-6, 0, count))
    c, q = 10 ** rng.uniform(-5, 2, (2, count)) * (rng.random((2, count)) < 0.7)
    return phi, c * np.tan(phi), q, np.ones(count), rng.integers(0, 2, count).astype(float)


@pytest.mark.parametrize(("phi", "rough", "expected"), NGAMMA_CASES)
def test_ngamma_matches_the_reference(phi, rough, expected):
    assert exact_ngamma(phi, rough) == expected


@pytest.mark.parametrize(("case", "expected"), CAPACITY_CASES)
def test_capacity_matches_the_reference(case, expected):
    assert capacity(*case) == expected


def test_table_matches_seeded_points_solved_again():
    columns = scattered(1, 50)
    solved = np.array([direct_capacity(*case) for case in zip(*columns, strict=True)])
    # The surcharge is taken off, or it would hide every error at small φ.
    q = columns[2]
    np.testing.assert_allclose(capacity(*columns) - q, solved - q, rtol=1e-4, equal_nan=False)


@both_bases
@pytest.mark.parametrize("c", [0.0, 1e-4, 1.0, 100.0])
def test_table_holds_at_the_largest_friction_angle(c, rough):
    case = (math.radians(60), c, 0.0, 1.0, rough)
    assert capacity(*case) == pytest.approx(direct_capacity(*case), rel=1e-4)


def test_rebuilding_gives_the_shipped_values():
    along_phi, along_share = 0.75, 0.5
    row, column = round(along_phi * exact.PHI_CELLS), round(along_share * exact.SHARE_CELLS)
    at_knot = np.array([1, 4, 1]) / 6
    shipped = at_knot @ np.load(exact.TABLE_PATH)[1, row : row + 3, column : column + 3] @ at_knot
    assert math.exp(shipped) == pytest.approx(build_splines.weight_factor(along_phi, along_share, 1.0), rel=1e-6)


@both_bases
@pytest.mark.parametrize("degrees", [0, 1, 30, 60])
def test_weightless_soil_gives_prandtl(degrees, rough):
    phi = math.radians(degrees)
    assert capacity(phi, 7, 20, 0, rough) == pytest.approx(prandtl(phi, 7, 20), rel=1e-13)


@both_bases
@pytest.mark.parametrize(("c", "q"), [(7, 20), (0, 20), (0, 0)])
def test_weight_adds_nothing_without_friction(c, q, rough):
    assert capacity(0, c, q, [0, 50, 1e300], rough) == pytest.approx(prandtl(0, c, q), rel=1e-15, abs=0)


@both_bases
@pytest.mark.parametrize("degrees", [1, 20, 45, 60])
def test_a_little_weight_adds_the_work_of_lifting_the_weightless_mechanism(degrees, rough):
    phi = math.radians(degrees)
    without, with_weight = capacity(phi, 1, 0, [0, 1e-6], rough)
    assert (with_weight - without) / 1e-6 == pytest.approx(first_effect_of_weight(phi, rough), rel=5e-3)


def test_superposition_is_on_the_safe_side():
    phi, c, q, gamma_B, rough = scattered(2, 100_000)
    superposed = capacity(phi, c, q, 0, rough) + capacity(phi, 0, 0, gamma_B, rough)
    assert np.all(capacity(phi, c, q, gamma_B, rough) >= superposed * (1 - 1e-5))


def test_rough_base_carries_no_less():
    columns = scattered(3, 100_000)[:4]
    assert np.all(capacity(*columns, 1) >= capacity(*columns, 0) * (1 - 1e-5))


@both_bases
@pytest.mark.parametrize("index", range(4), ids=NAMES[:4])
def test_slopes_are_positive_and_have_no_jumps(index, rough):
    # A jump would keep its size on a finer grid. A continuous slope's largest change halves.
    largest_changes = []
    for count in (100_001, 200_001):
        columns = [0.5, 1.0, 2.0, 40.0, rough]
        columns[index] = np.linspace(0, math.pi / 3 if index == 0 else 100, count)
        slopes = np.gradient(capacity(*columns), columns[index])[1:-1]
        assert slopes.min() > 0
        largest_changes.append(np.abs(np.diff(np.log(slopes))).max())
    assert largest_changes[1] < 0.6 * largest_changes[0]


@both_bases
@pytest.mark.parametrize("c", [1e-5, 1e-3, 0.1, 10.0])
def test_slope_in_cohesion_follows_the_solver(c, rough):
    phi = math.radians(30)
    solved = np.diff([direct_capacity(phi, cohesion, 0.0, 1.0, rough) for cohesion in (c, 2 * c)])
    assert np.diff(capacity(phi, [c, 2 * c], 0, 1, rough)) == pytest.approx(solved, rel=0.05)


@both_bases
def test_slope_in_cohesion_is_finite_where_there_is_none(rough):
    start, near, nearer = capacity(math.radians(30), [0, 1e-9, 1e-11], 0, 1, rough)
    assert (nearer - start) / 1e-11 == pytest.approx((near - start) / 1e-9, rel=1e-3)


def test_uncovered_input_gives_nan():
    assert np.isnan(capacity(*np.transpose(UNCOVERED_CASES))).all()


def test_extreme_magnitudes_stay_finite():
    sizes = [0, 5e-324, 1e-300, 1, 1e300]
    qu = capacity(*np.meshgrid([0, 5e-324, 1e-100, 1], sizes, sizes, sizes, [0, 1]))
    assert np.all(np.isfinite(qu) & (qu >= 0))
