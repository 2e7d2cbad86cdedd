import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference.problems import CONFIGS, wall_sweep

from soilsweep import InputError, bearing, figures, run, wall
from soilsweep.models.bearing.theories import THEORIES


def test_curves_show_the_data_with_symbols_and_units():
    result = run(wall_sweep())
    (axes,) = figures.curves(result, "Ea", "b0", at={"phi": 24, "H": 10, "c": 0}).axes
    assert_array_equal([line.get_ydata() for line in axes.lines], result["Ea"].sel(phi=25, H=10, c=0))
    assert axes.get_ylabel() == "active thrust E$_{a}$ (kN/m)" and "25°" in axes.get_title("left")
    with pytest.raises(InputError, match="no dimension 'B'"):
        figures.contour(result, "Ea", "B")


def test_an_axis_too_long_to_index_keeps_its_values(tmp_path, monkeypatch):
    monkeypatch.setattr("soilsweep.storage.results._LONGEST_INDEX", 5)
    result = run(wall_sweep(), tmp_path / "out.nc")
    assert "b0" not in result.xindexes
    assert_allclose(figures.curves(result, "Ea", "b0").axes[0].lines[0].get_xdata(), np.linspace(1, 12, 11))


def test_twenty_theories_get_twenty_looks():
    theories = [name for name in THEORIES if name != "limit_analysis"]
    result = run({"models": {"bearing": {"theory": theories}}, "parameters": {"phi": [20, 30, 40]}})
    lines = figures.curves(result, "Ngamma").axes[0].lines
    assert len({(line.get_linestyle(), line.get_marker()) for line in lines}) == len(theories) == 20


def test_a_ratio_map_is_centred_on_1_with_the_warm_colour_on_the_unsafe_side():
    figure = figures.ratio_map(run(CONFIGS / "wall_theories.yaml"), "coulomb")
    filled = figure.axes[0].collections[0]
    assert_allclose(filled.levels * filled.levels[::-1], 1)
    red, _, blue, _ = filled.to_rgba(0.7)
    assert red > blue


def outlines(figure):
    return [patch.get_xy() for patch in figure.axes[0].patches]


def test_the_wall_is_drawn_to_scale_with_its_curve_peaking_at_the_thrust():
    result = wall(phi=20, c=12, gamma=18, H=10, delta=10, cw=8, b0=6)
    figure = figures.draw_case(result)
    assert figure.axes[0].get_aspect() == 1
    assert_allclose(outlines(figure)[2][:4], [(0, 0), (6, 6 * np.tan(np.radians(51.70))), (6, 10), (0, 10)], atol=0.002)
    assert_allclose(np.nanmax(figure.axes[1].lines[0].get_ydata()), 216.04, atol=0.02)


def test_prandtls_mechanism_has_its_known_reach_and_meyerhofs_ends_at_the_ground():
    passive = outlines(figures.draw_case(bearing("vesic", phi=30, gamma=18, B=2)))[5]
    assert_allclose(passive[2], [1 + 2 * np.sqrt(3) * np.exp(np.pi / 2 * np.tan(np.pi / 6)), 0], atol=1e-9)
    deep = outlines(figures.draw_case(bearing("meyerhof_1951", phi=25, gamma=18, B=1, D=2, mobilisation=0.5)))[5]
    assert_allclose(deep[2, 1], 0, atol=1e-9)


@pytest.mark.parametrize(
    ("case", "suffix", "start"),
    [
        ("wall phi=0 c=20 gamma=18 H=4", "svg", b"<?xml"),
        ("wall theory=janssen phi=30 delta=20 gamma=18 H=4 b0=1", "png", b"\x89PNG"),
        ("wall phi=30 c=5 gamma=18 H=6 slope=10 kh=0.1 water_depth=3 tension_crack=flooded", "png", b"\x89PNG"),
        ("wall theory=at_rest phi=30 gamma=18 H=6 surcharge=10 --units us", "svg", b"<?xml"),
        ("passive theory=coulomb phi=30 gamma=18 H=2 batter=10 kh=0.1 kv=0.1", "svg", b"<?xml"),
        ("passive phi=30 gamma=18 H=2", "svg", b"<?xml"),
        ("passive theory=limit_analysis phi=30 gamma=18 H=2 bound_gap=0.2", "svg", b"<?xml"),
        ("wall theory=limit_analysis phi=0 c=40 gamma=18 H=2", "svg", b"<?xml"),
        ("bearing theory=limit_analysis phi=0 c=9 gamma=18 B=2 eB=0.2 bound_gap=0.3", "svg", b"<?xml"),
        ("bearing theory=vesic phi=30 gamma=18 B=2 layer_depth=1 phi2=9 ground_slope=5 base_tilt=5", "svg", b"<?xml"),
        ("bearing theory=terzaghi phi=30 gamma=18 B=2 L=3 eB=0.1", "pdf", b"%PDF"),
        ("bearing theory=exact base=smooth phi=30 gamma=18 B=2", "svg", b"<?xml"),
    ],
)
def test_calc_draws_in_each_format(cli, tmp_path, case, suffix, start):
    assert cli("calc", *case.split(), "--plot", f"case.{suffix}")[0] == 0
    assert (tmp_path / f"case.{suffix}").read_bytes().startswith(start)


def test_what_cannot_be_drawn_is_said():
    with pytest.raises(InputError, match="one case"):
        figures.draw_case(wall(phi=[20, 30], gamma=18, H=5))
    with pytest.raises(InputError, match="no_equilibrium"):
        figures.draw_case(wall(phi=20, gamma=18, H=5, kh=0.5))


def words_of(figure):
    axes = figure.axes[0]
    return " ".join(text.get_text() for text in (*axes.texts, *figure.legends[0].texts))


def test_no_curve_is_dropped_without_a_word():
    for count, drawn, note in ((6, 6, ""), (30, 8, "8 of the 30 curves of phi are drawn")):
        sweep = {"phi": {"start": 20, "stop": 45, "num": count}, "H": [2, 3, 4], "gamma": 18}
        (axes,) = figures.curves(run({"models": "wall", "parameters": sweep}), "Ea", by="phi").axes
        assert (len(axes.lines), axes.get_title("left")) == (drawn, note)


def test_a_governing_figure_has_the_worst_case_and_the_envelope_of_all():
    result = run(wall_sweep())
    (axes,) = figures.curves(result, "Ea", "phi", governing=True).axes
    assert max(line.get_ydata().max() for line in axes.lines[:-1]) == result["Ea"].max()
    others = [dim for dim in result["Ea"].dims if dim != "phi"]
    band = set(axes.collections[0].get_paths()[0].vertices[:, 1])
    assert band == {*result["Ea"].min(others).values, *result["Ea"].max(others).values}


def test_a_footing_is_drawn_whole_with_its_effective_width_and_its_loads():
    figure = figures.draw_case(bearing("vesic", phi=30, gamma=18, B=3, eB=0.5, vertical_load=400, horizontal_load=30))
    assert_allclose(outlines(figure)[-1][:2, 0], [-1.5, 1.5])
    assert_allclose(figure.axes[0].lines[0].get_xdata(), [-0.5, 1.5])
    assert all(words in words_of(figure) for words in ("V = 400 kN/m", "T = 30 kN/m", "effective width 2 m"))


def test_a_wall_is_drawn_with_its_batter_its_surcharge_and_its_earthquake():
    figure = figures.draw_case(wall(phi=30, gamma=18, H=4, batter=45, surcharge=12, kh=0.1))
    assert_allclose(outlines(figure)[2][3], [-4, 4])
    assert "surcharge 12 kPa" in words_of(figure) and "= 0.1" in words_of(figure)


def test_limit_analysis_is_drawn_as_dissipation_along_the_closed_forms_plane():
    (axes, _) = figures.draw_case(wall("limit_analysis", phi=30, gamma=18, H=6, delta=20, bound_gap=0.03)).axes
    shaded, (_, (run_of_plane, rise)) = axes.collections[0], axes.lines[0].get_xydata()
    centres = np.array([path.vertices[:3].mean(axis=0) for path in shaded.get_paths()])
    x, y = centres[shaded.get_array() > 0.05].T
    assert len(x) > 10 and (x < run_of_plane / rise * y + 0.9).all()
