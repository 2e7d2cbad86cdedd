import json
import math

import numpy as np
import pytest
import xarray as xr
import yaml
from reference.design import annex_d, factored, least
from reference.problems import CONFIGS

from soilsweep import InputError, SoilsweepWarning, bearing, run, wall
from soilsweep.report.gallery import gallery

POUND_PER_FOOT, FOOT = 0.01459390, 0.3048
SETS = {"A": {"gG": 1.35, "gM": 1}, "B": {"gG": 1, "gM": 1.25}}


def strips(parameters=None, scenarios=SETS, theory="eurocode7", **design):
    own = {"phi_k": [22, 36], "load": [200, 900], "B": {"start": 0.25, "stop": 9.25, "step": 1}, "gamma": 18, "D": 0.5}
    return {
        "models": {"bearing": {"theory": theory}},
        "scenarios": scenarios,
        "parameters": own | {"phi": "atan(tan(phi_k) / gM)"} | (parameters or {}),
        "design": {"checks": {"bearing": "Qu >= gG * load"}} | design,
    }


def utilisation(phi_k, load, B, gG, gM):
    return gG * load / (B * annex_d(factored(phi_k, gM), 18, B, 0.5))


def least_width(phi_k, load):
    return least(lambda B: max(utilisation(phi_k, load, B, **own) for own in SETS.values()), 0.1, 20)


def meanings(flags):
    return np.array(flags.flag_meanings.split())[flags.values].tolist()


def test_utilisation_passes_and_what_governs():
    result = run(strips({"B": 2, "phi_k": [5, 36], "load": 300}))
    expected = np.array([[utilisation(phi, 300, 2, **own) for own in SETS.values()] for phi in (5, 36)])
    assert result["utilisation"].sel(check="bearing").transpose("phi_k", "scenario").values == pytest.approx(expected)
    assert result["scenario"].values.tolist() == ["A", "B"]
    assert result["passes"].values.tolist() == [False, True]
    assert meanings(result["governing_scenario"]) == ["A", "B"]


@pytest.mark.parametrize("block_size", [None, 1])
@pytest.mark.parametrize("sweep", [{}, {"B": [9, 0.3, 2]}])
def test_the_least_width_is_brents(block_size, sweep):
    result = run(strips(sweep, solve_for="B"), block_size=block_size)
    expected = np.array([[least_width(phi, load) for load in (200, 900)] for phi in (22, 36)])
    assert result["B_design"].values == pytest.approx(expected, rel=1e-8)
    assert not result["B_design_status"].any()


def test_rounding_is_towards_the_safe_side():
    wider = run(strips({"phi_k": 30, "load": 500}, solve_for="B", round_to="50 mm"))
    assert wider["B_design"] == pytest.approx(math.ceil(least_width(30, 500) / 0.05) * 0.05)
    lighter = run(strips({"phi_k": 30, "B": 2, "load": [1, 5000]}, solve_for="load", round_to=10))
    most = 1 / max(utilisation(30, 1, 2, **own) for own in SETS.values())
    assert lighter["load_design"] == math.floor(most / 10) * 10


def test_each_theory_has_its_own_answer():
    result = run(strips({"phi_k": 30, "load": 500}, theory=["hansen", "eurocode7"], solve_for="B"))["B_design"]
    assert result.sel(bearing_theory="eurocode7") == pytest.approx(least_width(30, 500))
    assert result.sel(bearing_theory="hansen") > result.sel(bearing_theory="eurocode7")


def test_a_sweep_that_does_not_bracket_says_so():
    with pytest.warns(SoilsweepWarning, match="widen the sweep"):
        result = run(strips({"phi_k": 30, "load": [1, 500, 1e5]}, solve_for="B"))
    assert meanings(result["B_design_status"]) == ["met_everywhere", "found", "never_met"]
    assert result["B_design"].isnull().values.tolist() == [True, False, True]


def test_a_window_of_passing_values_is_warned_of():
    with pytest.warns(SoilsweepWarning, match="one crossing of several"):
        result = run({"parameters": {"x": [0, 2, 5]}, "design": {"checks": ["x >= 1.5", "x <= 3"], "solve_for": "x"}})
    assert result["x_design"] == pytest.approx(1.5)


def test_a_case_with_no_result_does_not_pass():
    with pytest.warns(SoilsweepWarning, match="no result"):
        result = run(strips({"phi_k": 36, "load": 10, "B": [1, 4], "eB": 0.6}))
    assert result["passes"].values.tolist() == [False, True]


@pytest.mark.parametrize(
    ("check", "passes"),
    [("x <= 0", [True, True, False]), ("x < 0", [True, False, False]), ("x >= -0.5", [False, True, True])],
)
def test_a_limit_that_is_not_positive_still_tells_pass_from_fail(check, passes):
    result = run({"parameters": {"x": [-1, 0, 1]}, "design": {"checks": check}})
    assert result["passes"].values.tolist() == passes


@pytest.mark.parametrize(
    ("checks", "expected"),
    [
        ({"exactly_met": "one <= 1", "size": "x >= 1.234"}, 1.234),
        ({"size": "floor(x) >= 3 * one"}, 3),
        ({"size": "sqrt(x - 2.5) >= -one"}, 2.5),
        ({"size": "x >= one - 1"}, 0),
        ({"size": "x**9 > 1e-9 * one"}, 0.1),
    ],
)
def test_steps_plateaus_and_gaps_are_solved_on_the_side_that_passes(checks, expected):
    result = run({"parameters": {"x": [-1, 7.3], "one": 1}, "design": {"checks": checks, "solve_for": "x"}})
    assert 0 <= result["x_design"] - expected < 1e-9 and meanings(result["governing_check"]) == "size"


def test_a_scenario_may_hold_expressions_and_units():
    scenarios = {"dry": {"h": "0 m", "p": "2 * x"}, "wet": {"h": "50 cm", "p": 7}}
    result = run({"scenarios": scenarios, "parameters": {"x": [1, 2], "y": "p + h"}})
    assert result["y"].transpose("scenario", "x").values.tolist() == [[2, 4], [7.5, 7.5]]


def test_the_summary_names_each_case_that_fails(cli, tmp_path):
    rows = [f"F{n},{2000 if n % 2 else 100}" for n in range(120)]
    (tmp_path / "t.csv").write_text("\n".join(["mark,load", *rows]), "utf-8")
    study = strips({"phi_k": 32, "B": 2}) | {"cases": "t.csv"}
    del study["parameters"]["load"]
    (tmp_path / "s.yaml").write_text(json.dumps(study))
    _, summary, _ = cli("run", "s.yaml", "--report")
    assert "60 of 120 cases FAIL" in summary
    assert [n for n in range(120) if f"(F{n})" in summary] == list(range(1, 120, 2))
    assert "(F119)" in (tmp_path / "s.html").read_text(encoding="utf-8")
    with xr.open_dataset("s.nc") as result:
        plotted = [draw().axes[0].lines[0].get_ydata() for heading, draw in gallery(result) if heading == "Design"]
    assert max(plotted[-1]) == pytest.approx(utilisation(32, 2000, 2, **SETS["B"]))
    assert cli("export", "s.nc", "-o", "s.xlsx")[0] == 0


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (strips(checks="Qu - gG * load"), "a check is an inequality"),
        (strips(checks="Qv >= gG * load"), "neither a parameter nor an output"),
        (strips(solve_for="gamma"), "not a swept parameter"),
        (strips(round_to=0.1), "nothing to round"),
        (strips(solve_for="B", round_to=0), "above zero"),
        (strips({"gG": 1}), "gG is defined twice"),
        (strips({"scenario": [1, 2], "D": "scenario"}), "name of a dimension"),
        (strips({"check": [1, 2], "D": "check"}), "needs the name 'check'"),
        (strips({"utilisation": "load / Qu"}), "needs the name 'utilisation'"),
        (strips({"passes": "load < Qu"}), "needs the name 'passes'"),
        (strips({"load": {"distribution": "normal", "mean": 9, "std": 1}}) | {"sampling": {}}, "random variables"),
        (strips(scenarios=SETS | {"C": {"gG": 1}}), "C does not set gM"),
    ],
)
def test_refusals(study, message):
    with pytest.raises(InputError, match=message):
        run(study)


def test_the_pads_match_bond_and_harris():
    result = run(CONFIGS / "pad_design.yaml").sel(case=1)
    at_their_width = result["utilisation"].sel(B=1.5, check="bearing").max("approach")
    assert at_their_width.values == pytest.approx([0.537, 0.968, 0.751, 1.229], abs=6e-4)

    def width(gG, gQ, gM, gR):
        def used(B):
            area = B * B * 2.5 / 1.5
            return (gG * (800 + 12.5 * area) + gQ * 450) * gR / (area * annex_d(factored(35, gM), 18, B, 0.5, 0.6))

        return math.ceil(least(used, 0.5, 5) / 0.05) * 0.05

    expected = [width(1, 1.3, 1.25, 1), width(1.35, 1.5, 1, 1.4), width(1.35, 1.5, 1.25, 1)]
    assert result["B_design"].values == pytest.approx(expected)


def test_an_inclined_eccentric_strip_matches_the_jrc_report():
    loads = {"eB": 0.418, "vertical_load": 530.5, "horizontal_load": 202}
    assert bearing("eurocode7", phi=32.5, gamma=19, B=3.9, D=0.8, **loads)["qu"] == pytest.approx(351.1, abs=0.2)


def test_the_cantilever_matches_fhwa():
    result = run(CONFIGS / "cantilever_wall.yaml")
    expected = {
        "Ea": 9550 * POUND_PER_FOOT,
        "Eh": 9405 * POUND_PER_FOOT,
        "V": (28112 + 1658) * POUND_PER_FOOT,
        "restoring": (211870 + 1658 * 13.1) * POUND_PER_FOOT * FOOT,
        "F_sliding": 1.719,
        "F_overturning": 3.418,
        "eccentricity": 0.999 * FOOT,
        "toe_pressure": 3312 * POUND_PER_FOOT / FOOT,
        "heel_pressure": 1233 * POUND_PER_FOOT / FOOT,
    }
    assert {name: float(result[name]) for name in expected} == pytest.approx(expected, rel=6e-4)


def gravity_margins(B, thrust, phi_fill=32.0, phi_base=35.0):
    """Resistance over action in sliding, overturning and bearing, and the eccentricity."""
    Ea, height, delta = float(thrust["Ea"]), float(thrust["thrust_height"]), math.radians(phi_fill * 2 / 3)
    V, T = 120 * B + Ea * math.sin(delta), Ea * math.cos(delta)
    restoring = 60 * B * B + Ea * math.sin(delta) * B
    e = B / 2 - (restoring - T * height) / V
    capacity = max(B - 2 * abs(e), 0) * annex_d(phi_base, 20, B, 0.8, 0, e, V, T) / V
    return V * math.tan(math.radians(phi_base * 2 / 3)) / T, restoring / (T * height), capacity, e


def thrust_of(phi, gamma=18):
    delta = phi * 2 / 3
    given = {"phi": phi, "gamma": gamma, "H": 5, "b0": 2, "delta": delta, "delta_far": delta}
    return wall(theory="reflected", **given, outputs=["Ea", "thrust_height"])


def test_the_gravity_walls_base_and_then_its_reliability():
    def worst(B):
        sliding, overturning, capacity, e = gravity_margins(B, thrust)
        return max(1.5 / sliding, 2 / overturning, 3 / capacity, abs(e) / (B / 6))

    thrust, study = thrust_of(32), yaml.safe_load((CONFIGS / "gravity_wall_reliability.yaml").read_text("utf-8"))
    base = float(run(CONFIGS / "gravity_wall.yaml")["B_design"].sel(b0=2))
    assert base == pytest.approx(math.ceil(least(worst, 1.5, 4) / 0.05) * 0.05) == study["parameters"]["B"]

    with pytest.warns(SoilsweepWarning):
        result = run(study)
    # Plain Monte Carlo on the formulas above, with the scatter doubled and weighted back.
    u = 2 * np.random.default_rng(1).standard_normal((3, 20000))
    weights, spread = 8 * np.exp(-3 / 8 * (u**2).sum(axis=0)), math.sqrt(math.log(1 + 0.08**2))
    fill, base_soil = (mean * np.exp(spread * z - spread**2 / 2) for mean, z in zip((32, 35), u, strict=False))
    fill = np.minimum(fill, 60)
    thrusts = thrust_of(xr.DataArray(fill, dims="n"), xr.DataArray(18 + u[2], dims="n"))
    rows = zip(thrusts["Ea"].values, thrusts["thrust_height"].values, fill, np.minimum(base_soil, 60), strict=True)
    fails = [min(gravity_margins(base, {"Ea": Ea, "thrust_height": h}, *phis)[:3]) < 1 for Ea, h, *phis in rows]
    estimates = weights * fails
    assert result["pf"] == pytest.approx(estimates.mean(), abs=3 * estimates.std() / math.sqrt(len(fails)))
