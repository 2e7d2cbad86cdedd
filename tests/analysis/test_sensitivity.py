import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference.problems import footing, random

from soilsweep import InputError, SoilsweepWarning, run

TURN = {"distribution": "uniform", "min": -180, "max": 180}


def ishigami(seed, samples):
    output = "sin(x) + 7 * sin(y)^2 + 0.1 * radians(z)^4 * sin(x)"
    return run(
        {"parameters": dict.fromkeys("xyz", TURN), "sensitivity": {"output": output, "samples": samples, "seed": seed}}
    )


def ishigami_indices():
    first, second, joint = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    return np.array([[first, second, 0], [first + joint, second, joint]]) / (first + second + joint)


def test_ishigami_and_an_index_that_cannot_be_told_from_zero():
    with pytest.warns(SoilsweepWarning, match="S1 of z is indistinguishable from zero"):
        result = ishigami(1, 2**16)
    assert_allclose([result["S1"], result["ST"]], ishigami_indices(), atol=1e-3)
    assert result["S1_significant"].values.tolist() == [True, True, False] and result["ST_significant"].all()


def test_intervals_cover_the_truth():
    results = [ishigami(seed, 256) for seed in range(60)]
    for name, truth in zip(("S1", "ST"), ishigami_indices(), strict=True):
        assert np.mean([(r[f"{name}_low"] <= truth) & (truth <= r[f"{name}_high"]) for r in results]) >= 0.95


def test_the_worked_example_over_a_sweep():
    result = run(footing(parameters={"B": [1, 2]}, sensitivity={"output": "qu", "samples": 2**19, "seed": 1})).sel(B=2)
    assert_allclose(result["S1"], [0.934566, 0.051764, 0.008175], atol=2e-3)
    assert_allclose(result["ST"], [0.940061, 0.055451, 0.009983], atol=2e-3)


@pytest.mark.parametrize("method", ["sobol", "morris"])
def test_correlated_inputs_are_refused_with_the_reason(method):
    with pytest.raises(InputError, match="needs independent inputs"):
        run(footing(sensitivity={"output": "qu", "method": method}, correlation={"pairs": [["phi", "c", -0.3]]}))


def test_morris_tells_a_linear_effect_from_an_interaction():
    parameters = {name: {"distribution": "uniform", "min": -1, "max": 1} for name in "wxyz"}
    result = run(
        {
            "parameters": parameters,
            "sensitivity": {"output": "-3 * w + x * y + 0 * z", "method": "morris", "samples": 5000, "seed": 1},
        }
    )
    # The range is 2, so the effect of x is 2y.
    assert_allclose(result["mu_star"], [6, 1, 1, 0], atol=0.03)
    assert_allclose(result["sigma"], [0, 2 / 3**0.5, 2 / 3**0.5, 0], atol=0.03)
    assert_allclose(result["mu"][0], -6)


@pytest.mark.parametrize("levels", [{}, {"levels": 8}])
def test_morris_sees_a_periodic_effect(levels):
    angles = {name: {"distribution": "uniform", "min": -180, "max": 180} for name in "xyz"}
    output = "sin(x) + 7 * sin(y)^2 + 0.1 * (z * pi / 180)^4 * sin(x)"
    result = run({"parameters": angles, "sensitivity": {"output": output, "method": "morris", "seed": 1, **levels}})
    # y causes 44% of the variance.
    assert result["mu_star"].sel(parameter="y") > 0.5 * result["mu_star"].max()


def test_morris_sees_an_effect_that_lies_in_one_tail():
    parameters = {name: {"distribution": "uniform", "min": 0, "max": 1} for name in "xyz"}
    output = "x + 100 * max(y - 0.9, 0) + max(z - 2, 0)"
    result = run({"parameters": parameters, "sensitivity": {"output": output, "method": "morris", "seed": 1}})
    assert result["mu_star"][1] > result["mu_star"][0] > 0
    assert "No step of z changed the output" in result.attrs["flagged"]


def test_elasticities_are_the_exponents():
    parameters = {"phi": 60, "gamma": 18, "H": [4, 8], "b0": np.inf}
    result = run(
        {"models": {"wall": None}, "parameters": parameters, "sensitivity": {"output": "Ea", "method": "local"}}
    )
    assert_allclose(result["elasticity"].sel(parameter=["gamma", "H", "b0"]), [[1, 2, 0]] * 2, atol=1e-8)
    assert_allclose(result["elasticity"].sel(parameter="phi"), -4 * np.pi / 3, rtol=1e-4)
    at_means = run(
        {"parameters": {"x": random("lognormal", 3, cov=0.5)}, "sensitivity": {"output": "exp(x)", "method": "local"}}
    )
    assert_allclose(at_means["elasticity"], 3)


def test_an_undefined_or_constant_output_is_told():
    parameters = {"x": random("normal", 0, std=1), "a": [-1, 0, 100]}
    with pytest.warns(SoilsweepWarning, match="NaN for 2 of the designs"):
        result = run({"parameters": parameters, "sensitivity": {"output": "a * sqrt(abs(a) * (x + a))", "seed": 1}})
    assert_allclose(result["ST"][:, 0], [np.nan, np.nan, 1], atol=0.01)
