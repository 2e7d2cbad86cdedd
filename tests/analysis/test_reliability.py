import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference.problems import footing, random
from scipy import optimize, stats

from soilsweep import InputError, SoilsweepWarning, run, wall

CORRELATED = {"correlation": {"space": "normal", "pairs": [["phi", "c", -0.3]]}}
STANDARD = random("normal", 0, std=1)


def analysed(limit_state, parameters, method, **settings):
    settings |= {"seed": settings.get("seed", 1)} if method in ("monte_carlo", "importance", "subset") else {}
    return run({"parameters": parameters, "reliability": {"limit_state": limit_state, "method": method, **settings}})


@pytest.mark.parametrize(("blocks", "pf", "beta"), [({}, 3.045440e-3, 2.694587), (CORRELATED, 1.532095e-3, 2.900588)])
def test_the_worked_example(blocks, pf, beta):
    assert_allclose(run(footing(reliability={"method": "form"}, **blocks))["beta"], beta, atol=1e-6)
    for method, samples in (("monte_carlo", 4e6), ("importance", 2e5)):
        result = run(footing(reliability={"method": method, "samples": samples, "seed": 1}, **blocks))
        assert result["pf_low"] < pf < result["pf_high"] < 1.06 * pf


def test_the_worked_design_point_and_sorm():
    result = run(footing(reliability={"method": "sorm"}, **CORRELATED))
    assert result["converged"] and result["parameter"].values.tolist() == ["phi", "c", "gamma", "load"]
    assert_allclose(result["design_point"], [24.4167, 10.4981, 17.6719, 563.02], rtol=1e-5)
    assert_allclose([result["pf"], result["pf_breitung"]], [1.53075e-3, 1.55973e-3], rtol=2e-5)


@pytest.mark.parametrize("method", ["form", "sorm"])
def test_linear_and_lognormal_limit_states_and_a_failing_median(method):
    means = np.array([2, 5, 8, 30])
    linear = analysed("R - S", {"R": random("normal", means, std=3), "S": random("normal", 5, std=4)}, method)
    assert_allclose(linear["beta"], (means - 5) / 5, atol=1e-6)
    assert_allclose(linear["alpha"], [[-0.6, 0.8]] * 4, atol=1e-6)
    product = analysed(
        "R / S - 1", {"R": random("lognormal", means, cov=0.2), "S": random("lognormal", 5, cov=0.3)}, method
    )
    assert_allclose(product["beta"], np.log(means / 5 * np.sqrt(1.09 / 1.04)) / np.sqrt(np.log(1.04 * 1.09)), atol=1e-5)


@pytest.mark.parametrize("curvature", [-0.1, 0.3, 2])
def test_a_paraboloid(curvature):
    state, parameters = (
        f"4 + {curvature / 2} * (x - 0.5 * y)^2 / 1.25 - (y + 0.5 * x) / sqrt(1.25)",
        {"x": STANDARD, "y": STANDARD},
    )
    result = analysed(state, parameters, "sorm")
    assert_allclose(result["pf_breitung"], stats.norm.sf(4) / np.sqrt(1 + 4 * curvature), rtol=1e-4)
    assert_allclose(result["pf"], stats.norm.expect(lambda x: stats.norm.sf(4 + curvature / 2 * x * x)), rtol=0.03)


def test_importance_sampling_reaches_1e_8_and_a_failing_median():
    pf = np.array([1e-8, 1e-4, 0.999])
    result = analysed("b - (x + y) / sqrt(2)", {"x": STANDARD, "y": STANDARD, "b": stats.norm.isf(pf)}, "importance")
    assert_allclose(np.minimum(result["pf"], 1 - result["pf"]), np.minimum(pf, 1 - pf), rtol=0.04)
    assert ((result["pf_high"] - result["pf_low"]) / result["pf"] < 0.06).all()


@pytest.mark.parametrize(("method", "beta"), [("monte_carlo", 2), ("importance", 5)])
def test_intervals_cover_the_truth_nineteen_times_in_twenty(method, beta):
    results = [analysed(f"{beta} - x", {"x": STANDARD}, method, samples=4000, seed=seed) for seed in range(300)]
    covered = np.mean([bool(result["pf_low"] <= stats.norm.sf(beta) <= result["pf_high"]) for result in results])
    assert 0.92 <= covered <= 0.985


def test_no_failure_gives_an_upper_bound():
    with pytest.warns(SoilsweepWarning, match="No sample failed"):
        result = analysed("9 - x", {"x": STANDARD}, "monte_carlo", samples=1000)
    assert_allclose([result["pf_low"], result["pf_high"]], [0, 1 - 0.025 ** (1 / 1000)])


def test_common_random_numbers_make_pf_fall_steadily():
    result = run(
        footing(parameters={"B": {"start": 1, "stop": 1.1, "num": 150}}, reliability={"samples": 3e4, "seed": 1})
    )
    assert (np.diff(result["pf"]) <= 0).all() and result["pf"][0] > result["pf"][-1]


def test_each_design_stops_at_the_target_precision():
    with pytest.warns(SoilsweepWarning, match="target_cov was not reached for 1 of"):
        result = analysed("b - x", {"x": STANDARD, "b": [1, 3, 5]}, "monte_carlo", samples=2e6, target_cov=0.05)
    used = result["samples_used"].values
    assert used[0] < used[1] < used[2] == 2e6
    assert (np.sqrt((1 - result["pf"]) / (used * result["pf"]))[:2] <= 0.05).all()


def test_an_undefined_sample_is_a_failure_and_is_told():
    with pytest.warns(SoilsweepWarning, match="counted as failures"):
        result = analysed("sqrt(x + 1)", {"x": STANDARD}, "monte_carlo", samples=1e5)
    assert result["pf_low"] < stats.norm.cdf(-1) < result["pf_high"]


@pytest.mark.parametrize("method", ["form", "sorm", "importance"])
def test_an_unconverged_point_is_no_answer(method):
    with pytest.warns(SoilsweepWarning, match="no design point for 1 of"):
        result = analysed("b - x", {"x": {"distribution": "uniform", "min": 0, "max": 1}, "b": [0.9, 2]}, method)
    assert result["converged"].values.tolist() == [True, False]
    assert_allclose(result["pf"], [0.1, np.nan], rtol=0.03)
    assert result["design_point"][1].isnull().all() and result["alpha"][1].isnull().all()


@pytest.mark.parametrize(
    ("method", "tolerance"), [("form", 1e-6), ("sorm", 1e-6), ("importance", 0.02), ("monte_carlo", 0.02)]
)
def test_a_series_system(method, tolerance):
    states = {"first": "2 - x", "second": "2.2 - 0.6 * x - 0.8 * y"}
    both = stats.norm.expect(lambda x: stats.norm.sf((2.2 - 0.6 * x) / 0.8), lb=2)
    result = analysed(states, {"x": STANDARD, "y": STANDARD}, method)
    assert_allclose(result["pf"], stats.norm.sf([2, 2.2]).sum() - both, rtol=tolerance)
    assert method == "monte_carlo" or np.allclose(
        result["beta_component"].sel(limit_state=["first", "second"]), [2, 2.2]
    )


def test_footing_or_wall():
    study = footing(
        ["vesic", "hansen"], {"H": 6}, reliability={"limit_state": ["qu - load", "85 - Ea"], "samples": 1e6, "seed": 1}
    )
    study["models"]["wall"] = None
    sampled = run(study)
    study["reliability"] = {"limit_state": ["qu - load", "85 - Ea"], "method": "sorm"}
    assert_allclose(run(study)["beta"], sampled["beta"], atol=0.03)


@pytest.mark.parametrize("spread", [None, 0.1])
def test_form_on_the_walls_clipped_and_kinked_response(spread):
    """At the median the lower wall stands unsupported, and along b0 the mechanism changes."""
    resistance = random("lognormal", 25, cov=spread) if spread else 25
    parameters = {
        "phi": random("normal", 25, std=3),
        "c": random("normal", 22, std=3),
        "R": resistance,
        "gamma": 18,
        "H": [4.5, 7],
        "b0": [3, 4, 5, 6, 12],
    }
    result = run(
        {"models": {"wall": None}, "parameters": parameters, "reliability": {"limit_state": "R - Ea", "method": "form"}}
    )
    assert wall(phi=25, c=22, gamma=18, H=4.5, b0=12)["Ea"] == 0 and result["converged"].all()
    # The nearest failure by brute force: for each φ and c, R fails exactly at the thrust.
    u, v = np.linspace(-7, 3, 1001)[:, None], np.linspace(-7, 3, 1001)
    for H in (4.5, 7):
        for b0 in (3, 4, 5, 6, 12):
            Ea = wall(phi=25 + 3 * u, c=22 + 3 * v, gamma=18, H=H, b0=b0, outputs="Ea")["Ea"].values
            failing = Ea[700, 700] > (25 / np.sqrt(1.01) if spread else 25)
            w = (
                (np.log(np.maximum(Ea, 1e-9) / 25) + np.log(1.01) / 2) / np.sqrt(np.log(1.01))
                if spread
                else np.where((Ea > 25) != failing, 0, 99)
            )
            assert_allclose(
                result["beta"].sel(H=H, b0=b0), np.sqrt(u**2 + v**2 + w**2).min() * (-1 if failing else 1), atol=0.01
            )


def test_the_width_that_just_meets_the_target():
    def beta(B):
        return run(footing(parameters={"B": B}, reliability={"method": "form"}))["beta"].item()

    result = run(
        footing(["vesic", "hansen"], {"B": [8, 0.5, 2, 4]}, reliability={"method": "form", "target_beta": 3.2})
    )
    assert_allclose(
        result["B_required"].sel(bearing_theory="vesic"), optimize.brentq(lambda B: beta(B) - 3.2, 2, 8), rtol=1e-5
    )


@pytest.mark.parametrize("method", ["form", "monte_carlo"])
def test_a_target_met_from_above_everywhere_or_nowhere(method):
    parameters = {"x": STANDARD, "a": [1, 3.3, 6], "H": {"start": 0, "stop": 3, "num": 7}}
    with pytest.raises(InputError, match="Set solve_for to one of: a, H"):
        analysed("a - H - x", parameters, method, target_beta=2)
    result = analysed("a - H - x", parameters, method, target_beta=2, solve_for="H")
    assert_allclose(result["H_required"], [np.nan, 1.3, np.nan], atol=0.01)
    meanings = result["H_required_status"].attrs["flag_meanings"].split()
    assert [meanings[code] for code in result["H_required_status"].values] == ["never_met", "found", "met_everywhere"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"limit_state": "qu > load"}, "not a comparison"),
        ({"limit_state": "qu - load - lod"}, "Did you mean 'load'"),
        ({"samples": 1e13}, "out of range"),
    ],
)
def test_mistakes(settings, message):
    with pytest.raises(InputError, match=message):
        run(footing(reliability=settings))
