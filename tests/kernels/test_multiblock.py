import math

import numpy as np
import pytest

from soilsweep.graph import Program, apply, leaf
from soilsweep.kernels.footing.exact import exact_ngamma
from soilsweep.kernels.footing.multiblock import soubra_ngamma
from soilsweep.kernels.footing.multiblock_search import block_angles, critical_shapes, log_bound, optimised_ngamma

PROGRAM = Program({"soubra": apply(soubra_ngamma, leaf("phi")), "exact": apply(exact_ngamma, leaf("phi"), 1.0)})


def work_against_gravity(shape, phi):
    """Nγ from the blocks' corners and velocity vectors, as complex x + iz with the edge at 0, for B = 1."""
    (wedge,), apexes, outers = block_angles(shape, phi)
    corner = complex(-0.5, 0.5 * math.tan(wedge))
    velocity, work = 1j, -corner.imag / 4
    for apex, outer in zip(apexes, outers, strict=True):
        following = corner * np.exp(-1j * apex) * math.sin(outer) / math.sin(apex + outer)
        # Each slip opens its plane at φ: the block leaves the still soil, and the block before it.
        along_side, along_ray = (following - corner) * np.exp(-1j * phi), -corner * np.exp(1j * phi)
        directions = [[along_side.real, -along_ray.real], [along_side.imag, -along_ray.imag]]
        speed, slip = np.linalg.solve(directions, [velocity.real, velocity.imag])
        assert speed > 0 and slip > 0
        velocity = speed * along_side
        work -= velocity.imag * abs((corner.conjugate() * following).imag) / 2
        corner = following
    assert corner.imag == pytest.approx(0, abs=1e-9)
    return 4 * work


@pytest.mark.parametrize(("degrees", "quoted"), [(15, 1.95), (20, 4.49), (35, 49.00)])
def test_matches_soubra_as_quoted_in_zhaos_table_3(degrees, quoted):
    assert soubra_ngamma(math.radians(degrees)) == pytest.approx(quoted, abs=0.005)
    assert optimised_ngamma(math.radians(degrees)) == pytest.approx(quoted, abs=0.005)


def test_critical_mechanism_is_admissible_and_its_bound_is_its_work_against_gravity():
    phis = np.radians([60, 35, 15, 8, 0.5])
    for phi, shape in zip(phis, critical_shapes(phis), strict=True):
        assert soubra_ngamma(phi) == pytest.approx(work_against_gravity(shape, phi), rel=1e-6)


def test_table_matches_seeded_points_optimised_again():
    rng = np.random.default_rng(4)
    degrees = [*rng.uniform(0, 60, 30), *rng.uniform(12.9, 13.2, 10), *10 ** rng.uniform(-9, 0, 10)]
    phis = np.radians(sorted(degrees, reverse=True))
    for phi, shape in zip(phis, critical_shapes(phis), strict=True):
        assert soubra_ngamma(phi) / math.tan(phi) == pytest.approx(math.exp(log_bound(shape, phi)), rel=1e-6)


def test_no_nearby_shape_is_more_critical():
    rng = np.random.default_rng(5)
    phis = np.radians([50, 20, 5])
    for phi, shape in zip(phis, critical_shapes(phis), strict=True):
        nearby = shape + rng.normal(size=(2000, len(shape))) * 10 ** rng.uniform(-4, -1, (2000, 1))
        assert log_bound(nearby, phi).min() > log_bound(shape, phi)


def test_more_blocks_lower_the_bound_but_not_to_the_exact_value():
    few, usual, many = (optimised_ngamma(math.radians(30), blocks) for blocks in (8, 14, 20))
    assert few > usual > many > 14.754


def test_never_below_the_exact_value():
    phi = math.pi / 3 * np.concatenate([np.linspace(0, 1, 100_001), np.geomspace(1e-300, 1, 100_001)])
    values = PROGRAM({"phi": phi})
    assert np.all(values["soubra"] >= values["exact"])


def test_rises_smoothly_from_zero():
    phi = np.linspace(0, math.pi / 3, 60_001)
    ngamma = PROGRAM({"phi": phi})["soubra"]
    assert ngamma[0] == 0
    assert soubra_ngamma(1e-14) / 1e-14 == pytest.approx(0.5, rel=1e-5)
    slopes = np.diff(ngamma) / np.diff(phi)
    assert np.all(np.diff(slopes) > 0)
    assert np.diff(np.log(slopes[1000:])).max() < 1e-3


def test_uncovered_input_gives_nan():
    phi = [math.nan, math.inf, -math.inf, -1e-9, math.radians(60.001), 1e300]
    assert np.isnan(PROGRAM({"phi": phi})["soubra"]).all()
