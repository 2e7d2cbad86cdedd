import math

import numpy as np
import pytest
from reference.exact import CAPACITY_CASES, NGAMMA_CASES, UNCOVERED_CASES, first_effect_of_weight, prandtl

from soilsweep.kernels.footing.characteristics import (
    characteristic_net,
    direct_capacity,
    direct_ngamma,
    net_capacity,
    net_capacity_on_mesh,
)

both_bases = pytest.mark.parametrize("rough", [0.0, 1.0])


@pytest.mark.parametrize(("phi", "rough", "expected"), NGAMMA_CASES)
def test_ngamma_matches_the_reference(phi, rough, expected):
    assert direct_ngamma(phi, rough) == expected


@pytest.mark.parametrize(("case", "expected"), CAPACITY_CASES)
def test_capacity_matches_the_reference(case, expected):
    assert direct_capacity(*case) == expected


@both_bases
@pytest.mark.parametrize("degrees", [0, 1e-4, 10, 30, 60])
def test_weightless_soil_gives_prandtl(degrees, rough):
    phi = math.radians(degrees)
    assert direct_capacity(phi, 7.0, 20.0, 0.0, rough) == pytest.approx(prandtl(phi, 7, 20), rel=2e-5)


@both_bases
@pytest.mark.parametrize("phi", [0.0, 5e-324, 1e-12])
def test_weight_adds_nothing_without_friction(phi, rough):
    assert direct_capacity(phi, 7.0, 20.0, 50.0, rough) == pytest.approx(prandtl(0, 7, 20), rel=1e-6)
    assert direct_capacity(phi, 0.0, 20.0, 50.0, rough) == pytest.approx(20, rel=1e-9)


@both_bases
@pytest.mark.parametrize("degrees", [1, 20, 45])
def test_a_little_weight_adds_the_work_of_lifting_the_weightless_mechanism(degrees, rough):
    phi = math.radians(degrees)
    added = direct_capacity(phi, 1.0, 0.0, 1e-3, rough) - direct_capacity(phi, 1.0, 0.0, 0.0, rough)
    assert added / 1e-3 == pytest.approx(first_effect_of_weight(phi, rough), rel=5e-3)


@both_bases
def test_error_against_prandtl_is_of_second_order(rough):
    phi = math.radians(30)
    errors = [net_capacity_on_mesh(phi, 1.0, 0.0, rough, n) - prandtl(phi, 1, 0) for n in (16, 32, 64)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.1)


@both_bases
def test_ngamma_converges_at_second_order(rough):
    changes = np.diff([net_capacity_on_mesh(math.radians(30), 0.0, 1.0, rough, n) for n in (16, 32, 64, 128)])
    assert np.log2(changes[:-1] / changes[1:]) == pytest.approx(2, abs=0.2)


def test_tiny_friction_squeezes_a_film():
    # qu → γB tan φ / 4. The excess goes as (shear on the film's faces)^⅔; a rough base doubles that shear.
    phi = 1e-9
    smooth, rough = (direct_ngamma(phi, base) / (phi / 2) - 1 for base in (0.0, 1.0))
    assert 0 < smooth < 1e-5
    assert rough / smooth == pytest.approx(2 ** (2 / 3), rel=0.01)


@both_bases
def test_film_series_matches_a_mesh_that_resolves_the_film(rough):
    coarse, fine = (net_capacity_on_mesh(0.0, 2e-4, 1.0, rough, n) for n in (32, 64))
    assert net_capacity(0.0, 2e-4, 1.0, rough) == pytest.approx((4 * fine - coarse) / 3, rel=5e-5)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_units_do_not_matter(scale):
    (phi, *stresses, rough), expected = CAPACITY_CASES[5]
    assert direct_capacity(phi, *(scale * stress for stress in stresses), rough) / scale == expected


@pytest.mark.parametrize("case", UNCOVERED_CASES)
def test_uncovered_input_gives_nan(case):
    assert math.isnan(direct_capacity(*case))


@both_bases
@pytest.mark.parametrize("degrees", [0, 30])
def test_weightless_net_has_the_extent_of_hills_or_prandtls_mechanism(degrees, rough):
    phi, B = math.radians(degrees), 3
    points = np.vstack(characteristic_net(phi, 10, 0, 0, B, rough))
    heave = B / 2 * (1 + rough) * math.tan(math.pi / 4 + phi / 2) * math.exp(math.pi / 2 * math.tan(phi))
    assert points[:, 0].max() == pytest.approx(B / 2 + heave, rel=2e-3)
    wedge_tip = [0, rough * B / 2 * math.tan(math.pi / 4 + phi / 2)]
    assert points[points[:, 0].argmin()] == pytest.approx(wedge_tip, abs=5e-3)


@both_bases
@pytest.mark.parametrize(("degrees", "c", "q"), [(30, 5, 18), (35, 0, 0), (60, 0, 0), (1e-6, 0, 0), (0, 0, 0)])
def test_net_is_a_few_dozen_lines_in_the_right_half(degrees, c, q, rough):
    net = characteristic_net(math.radians(degrees), c, q, 18, 2, rough)
    assert 20 <= len(net) <= 48
    assert all(line.shape[0] >= 2 and line.shape[1:] == (2,) for line in net)
    assert np.vstack(net).min(axis=0) == pytest.approx([0, 0], abs=5e-3)


@pytest.mark.parametrize(("phi", "B"), [(math.nan, 1), (1.2, 1), (0.5, 0)])
def test_net_refuses_bad_input(phi, B):
    with pytest.raises(ValueError, match="A net needs"):
        characteristic_net(phi, 1, 1, 18, B, 1)
