import numpy as np
import pytest
from numpy.testing import assert_allclose

from soilsweep.graph import Program, apply, apply_many, leaf
from soilsweep.kernels.numerics import elementary

RANDOM = np.random.default_rng(0)
WIDE = RANDOM.choice([-1, 1], 20_000) * 10 ** RANDOM.uniform(-12, 2.5, 20_000)


@pytest.mark.parametrize(
    ("kernel", "reference"),
    [
        (elementary.tan, np.tan),
        (elementary.exp, np.exp),
        (elementary.exprel, lambda x: np.expm1(x) / x),
        (elementary.atan, np.arctan),
        (elementary.log, np.log),
    ],
)
def test_series_agree_with_libm_and_pass_nan_on(kernel, reference):
    x = np.append(WIDE, np.nan)
    with np.errstate(invalid="ignore"):
        assert_allclose(Program({0: apply(kernel, leaf("x"))})({"x": x})[0], reference(x), rtol=2e-15)


def test_sine_and_cosine_in_every_quadrant():
    results = Program(dict(enumerate(apply_many(elementary.sincos, leaf("x")))))({"x": WIDE})
    assert_allclose([results[0], results[1]], [np.sin(WIDE), np.cos(WIDE)], rtol=1e-15)
