"""Every method is right on the benchmarks, or says that it is not."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from reference.problems import footing, random
from reference.rare_events import TNO, TRAPS, Problem, standard, tail, uniform
from scipy import optimize, stats

from soilsweep import InputError, bearing, run
from soilsweep.report.findings import findings

PROBLEMS = TNO | TRAPS
# The benchmarks run these too.
_SLOW = ("RP63", "sphere, 100 variables", "plateau, 50 variables", "two planes, 100 variables")


def is_right(result, pf):
    return bool(1 / 1.5 < result["pf"] / pf < 1.5)


def warnings_of(result):
    return result.attrs.get("warnings", "") + result.attrs.get("flagged", "")


@pytest.mark.parametrize("method", ["subset", "importance"])
@pytest.mark.parametrize("name", [name for name in PROBLEMS if name not in _SLOW[1:]])
def test_sampling_is_right(name, method):
    assert is_right(run(PROBLEMS[name].study(method, seed=1)), PROBLEMS[name].pf)


@pytest.mark.parametrize("method", ["form", "sorm"])
@pytest.mark.parametrize("name", [name for name in PROBLEMS if name not in _SLOW])
def test_an_approximation_warns_if_and_only_if_it_is_off(name, method):
    result = run(PROBLEMS[name].study(method))
    error = abs(np.log(result["pf"].item() / PROBLEMS[name].pf))
    if np.isnan(error):
        assert not result["converged"] and "method subset" in warnings_of(result)
    elif abs(error - np.log(1.5)) > 0.06:
        assert ("is off by more than 1.5×" in warnings_of(result)) == (error > np.log(1.5))


@pytest.mark.parametrize(
    ("method", "name", "samples"),
    [("importance", name, 8192) for name in ("RP35", "RP75", "RP111", "four branches")]
    + [("subset", name, 5000) for name in ("RP22", "RP75")],
)
def test_intervals_cover_the_truth(method, name, samples):
    results = [run(TNO[name].study(method, seed=seed, samples=samples)) for seed in range(60)]
    assert np.mean([result["pf_low"] <= TNO[name].pf <= result["pf_high"] for result in results]) >= 0.9
    assert np.median([result["pf_high"] / result["pf_low"] for result in results]) < 2


def test_weights_that_cannot_be_trusted_are_flagged():
    result = run(TRAPS["parallel, 5 members"].study("importance", samples=200, seed=1))
    assert not result["converged"] and "cannot be trusted" in warnings_of(result)


def eccentric(method, **settings):
    parameters = {"phi": 32, "gamma": 18, "D": 1, "eB": random("normal", 0, std=0.2), "load": 500}
    parameters["B"] = {"start": 1.8, "stop": 3, "num": 25}
    return run(Problem(0, "Qu - load", parameters, {"bearing": {"theory": "vesic"}}).study(method, **settings))


@pytest.mark.parametrize("method", ["form", "sorm", "importance", "subset"])
def test_sizing_for_an_eccentricity_that_may_fall_either_way(method):
    width = optimize.brentq(lambda B: bearing("vesic", phi=32, gamma=18, D=1, B=B)["qu"] * B - 500, 0.3, 3)
    result = eccentric(method, target_beta=3.8, seed=1)
    # It fails when the effective width B − 2|e| is less than that width.
    assert_allclose(result["B_required"], width + 2 * 0.2 * stats.norm.isf(tail(3.8) / 2), atol=0.015)
    assert method == "subset" or (result["design_points"] == 2).all()
    assert "off by" not in warnings_of(result)


def test_form_converges_on_the_kinks_of_a_random_water_table():
    soil = {"gamma": 18, "gamma_sat": 20, "D": 1}
    parameters = soil | {"phi": random("normal", 32, std=2), "water_depth": random("normal", [1, 2, 3, 4], std=0.2)}
    parameters["B"] = {"start": 1.6, "stop": 3.5, "num": 20}
    result = run(Problem(0, "Qu - 600", parameters, {"bearing": {"theory": "vesic"}}).study("form"))
    assert result["converged"].all()
    # The nearest failure by brute force: for each water depth, the φ that just fails.
    v, B = xr.DataArray(np.linspace(-4.5, 4.5, 451), dims="v"), xr.DataArray(result["B"].values, dims="w")
    for mean in (1, 2, 3, 4):
        low, high = xr.zeros_like(v * B) - 12, xr.zeros_like(v * B) + 4
        for _ in range(24):
            u = (low + high) / 2
            holds = (
                bearing("vesic", phi=32 + 2 * u, water_depth=mean + 0.2 * v, B=B, outputs="Qu", **soil)["Qu"].values
                > 600
            )
            low, high = low.where(holds, u), high.where(~holds, u)
        assert_allclose(abs(result["beta"].sel(water_depth_mean=mean)), np.hypot(u, v).min("v"), atol=2e-3)


@pytest.mark.parametrize("method", ["form", "sorm", "importance", "subset"])
@pytest.mark.parametrize("safe", ["1 + x2^2", "60 - x2", "2 - y"])
def test_a_member_that_cannot_fail_does_not_void_the_system(method, safe):
    result = run(Problem(0, ["3 - x1 + 0 * x2 * y", safe], standard(2) | {"y": uniform(0, 1)}).study(method, seed=1))
    assert_allclose(result["beta"], 3, atol=0.05)


def test_unknown_is_not_reported_as_not_met():
    parameters = {"x": uniform(0, 1), "B": [0.8, 0.9, 2, 3]}
    result = run(Problem(0, "B - x", parameters).study("form", target_beta=3))
    status = result["B_required_status"]
    assert status.attrs["flag_meanings"].split()[status.item()] == "unresolved"
    said = " ".join(findings(result).sentences)
    assert "needs a B that is unknown" in said and "For 2 it is unknown" in said and "met by no" not in said


def test_subset_bounds_a_design_that_cannot_fail():
    result = run(Problem(0, "2 - x", {"x": uniform(0, 1)}).study("subset", samples=1000, seed=1))
    assert result["pf"] == 0 and 0 < result["pf_high"] < 1e-12 and "No sample failed" in warnings_of(result)


@pytest.mark.parametrize("method", ["form", "importance", "subset"])
def test_the_block_size_changes_no_number(method):
    settings = {"method": method, "seed": 1, "samples": 3000, "limit_state": ["qu - load", "9 - abs(c - 12)"]}
    study = footing(parameters={"B": [1, 2, 3, 5, 8]}, reliability=settings)
    xr.testing.assert_equal(run(study), run(study, block_size=2))


def test_subset_goes_on_until_it_is_precise():
    result = run(TNO["RP22"].study("subset", target_cov=0.01, seed=1))
    assert result["pf_high"] / result["pf"] < 1.021
    assert_allclose(result["pf"], TNO["RP22"].pf, rtol=0.03)
    with pytest.raises(InputError, match="at least 100 samples"):
        run(TNO["RP22"].study("subset", samples=20))
