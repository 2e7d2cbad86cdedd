"""Draws one case to scale. Unlike the report's figures, this calls the models again for their geometry."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.errors import InputError
from soilsweep.graph import Program, as_node, leaf
from soilsweep.kernels.footing.characteristics import characteristic_net
from soilsweep.models import MODELS
from soilsweep.models.wall import WALL
from soilsweep.models.wall.thrust import Wall
from soilsweep.models.wall.zigzag import best_zigzag
from soilsweep.models.wiring import Wiring
from soilsweep.report import style
from soilsweep.report.reading import described, quantity
from soilsweep.report.style import legend_below, new_figure, styled
from soilsweep.running.calls import call_model

Solve = Callable[..., xr.Dataset]
_SOIL, _CONCRETE = "#efe6d2", "#9a9a9a"


@styled
def draw_case(dataset: xr.Dataset) -> Figure:
    """One case of `wall` or `bearing`: a scalar result, or a single point selected from a larger one."""
    uses = {name: own for name, own in described(dataset, "models").items() if f"{name}_status" in dataset}
    drawable = [name for name, description in uses.items() if description.get("model", name) in _DRAWINGS]
    if len(drawable) != 1:
        raise InputError("only a case of one model, wall or bearing, can be drawn", "Choose one of those.")
    description = uses[drawable[0]]
    kind = MODELS[description.get("model", drawable[0])]
    model = kind if kind.name == drawable[0] else kind.called(drawable[0])
    dataset = dataset.squeeze()
    if dataset[model.status].ndim:
        raise InputError("a drawing shows one case", f"Choose one {', '.join(map(str, dataset[model.status].dims))}.")
    if model.result not in dataset or dataset[model.result].isnull():
        status = quantity(dataset[model.status].item(), dataset[model.status].attrs)
        reason = f"its status is {status}" if model.result in dataset else f"{model.result} was not computed"
        raise InputError(f"this case cannot be drawn, as {reason}", "Give all the inputs of a case that has a result.")
    sources = description.get("inputs") or {name: name for name in model.input_by_name if name in dataset.variables}
    for source in (source for source in sources.values() if source not in dataset.variables):
        raise InputError(f"this case cannot be drawn, as its input {source} is not stored", "Add it to `outputs`.")
    inputs = {name: dataset[sources[name]].item() for name in model.input_by_name if name in sources}
    # A table may leave blank what its row has no use for.
    inputs = {name: value for name, value in inputs.items() if not np.isnan(value)}
    options = {
        name: dataset[f"{model.name}_{name}"].item() if isinstance(value, list) else value
        for name, value in description["options"].items()
    }

    def solve(*outputs: str, **more: Any) -> xr.Dataset:
        return call_model(kind.name, inputs | options | more, outputs, 1, lambda warning: None)

    note = ", ".join(f"{name} = {quantity(value, model.input_by_name[name].attrs)}" for name, value in inputs.items())
    defaults = {item.name: item.default for item in model.inputs if isinstance(item.default, float)}
    return _DRAWINGS[kind.name](defaults | inputs | options, solve, note)


def _outline(axes: Axes, points: Any, colour: str) -> Any:
    return axes.fill(*np.transpose(points), facecolor=colour, edgecolor="black", linewidth=0.8)[0]


def _water(axes: Axes, level: float, keys: dict[str, Any]) -> None:
    low, high = sorted(axes.get_ylim())
    if low < level < high:
        keys["water table"] = axes.axhline(level, color=style.BLUE, linestyle="-.", linewidth=1)


def _zigzag(case: dict[str, Any], planes: int, crack: float) -> np.ndarray:
    """The corners of the reflected planes, from the toe up. No result stores their angles, so they are found again."""
    given = {name: value for name, value in case.items() if name in WALL.input_by_name}
    active = {name for name, value in given.items() if value != WALL.input_by_name[name].default}
    wiring = Wiring(WALL, WALL.theories["reflected"], case, list(given), active)
    theta = as_node(best_zigzag(Wall.of(wiring), reported_plane=leaf("plane")).theta)
    slopes = np.tan(np.radians(Program({"theta": theta})(given | {"plane": np.arange(planes)})["theta"]))
    rise, corners = np.tan(np.radians(case["slope"])), [(0.0, 0.0)]
    for plane, x in enumerate(slopes):
        (start, foot), direction = corners[-1], (-1) ** plane
        intact, closing = case["H"] + rise * start - crack - foot, x - direction * rise
        run = min(case["b0"], intact / closing) if closing > 0 else case["b0"]
        corners.append((start + direction * run, foot + x * run))
    return np.array(corners)


def _wall(case: dict[str, Any], solve: Solve, note: str) -> Figure:
    result = solve("Ea", "Ea_effective", "theta", "mechanism", "thrust_height", "Eh", "crack_depth")
    Ea, theta, H = result["Ea"].item(), result["theta"].item(), case["H"]
    mechanism = quantity(result["mechanism"].item(), result["mechanism"].attrs)
    reflections = int(solve("planes")["planes"].item()) if mechanism == "reflected" else 0
    shape = f"{reflections} planes, the first" if reflections else mechanism
    title = f"{case['theory']}: Ea = {Ea:.1f} kN/m, {shape}" + f" at θ = {theta:.1f}°" * bool(np.isfinite(theta))
    planes = mechanism != "arching"
    figure, axes = new_figure(title, note, 7 if planes else 4.5, rows=1 + planes)
    section = axes[0] if planes else axes
    b0 = np.inf if case["theory"] in ("rankine", "coulomb") else case["b0"]
    rise, x, crack = (np.tan(np.radians(case["slope"])), np.tan(np.radians(theta)), result["crack_depth"].item())
    width = min(b0, (H - crack) / (x - rise) if x > rise else np.inf) if np.isfinite(x) else 0.0
    shown = min(b0, max(1.3 * min(width, 5 * H), H))
    bottom = min(-0.08 * H, np.nan_to_num(x * width), H + rise * shown)
    _outline(section, [(0, bottom), (shown, bottom), (shown, H + rise * shown), (0, H)], _SOIL).set_edgecolor("none")
    keys = {"wall": _outline(section, [(-0.06 * H, bottom), (0, bottom), (0, H), (-0.06 * H, H)], _CONCRETE)}
    if width:
        keys["sliding block"] = _outline(
            section, [(0, 0), (width, x * width), (width, H + rise * width), (0, H)], style.ORANGE
        )
    if reflections:
        (keys["slip planes"],) = section.plot(*_zigzag(case, reflections, crack).T, color="black", linewidth=1.2)
    if shown == b0:
        (keys["far face"],) = section.plot([b0, b0], [bottom, H + rise * b0], color="black", linewidth=3)
    if crack:
        (keys["foot of the cracks"],) = section.plot(
            [0, shown], [H - crack, H - crack + rise * shown], ":", color="black"
        )
    if Ea > 0:
        height, lean = result["thrust_height"].item(), np.arccos(min(result["Eh"].item() / Ea, 1))
        tail = (0.3 * H * np.cos(lean), height + 0.3 * H * np.sin(lean))
        section.annotate(
            "$E_a$", (0, height), tail, va="center", arrowprops={"arrowstyle": "-|>", "color": "black", "lw": 1.6}
        )
    section.set(aspect="equal", xlabel="distance from the wall (m)", ylabel="height (m)")
    section.set_adjustable("datalim")
    _water(section, H - case["water_depth"], keys)
    if planes:
        angles = np.linspace(-30, 89, 477)
        thrust = solve("trial_thrust", trial_angle=angles)["trial_thrust"].values
        peak = result["Ea_effective"].item()
        (curve,) = axes[1].plot(angles, thrust, color=style.BLUE)
        keys |= {"one plane alone": curve} if reflections else {}
        axes[1].axhline(0, color="black", linewidth=0.8)
        if peak > 0:
            (keys["the zigzag" if reflections else "critical plane"],) = axes[1].plot(
                theta, peak, "o", color=style.VERMILION
            )
        scale = peak or max(abs(np.nanmax(thrust)), 1e-3)
        axes[1].set_ylim((-0.25 * scale, 1.15 * scale) if peak else (-4 * scale, scale))
        axes[1].set(xlabel="angle of the slip plane θ (°)", ylabel="effective thrust E (kN/m)")
        axes[1].grid(True)
    legend_below(figure, list(keys.values()), list(keys))
    return figure


def _detail(solve: Solve, name: str, otherwise: float) -> float:
    """An angle of the mechanism, in radians, if the theory has its own."""
    try:
        return float(np.radians(solve(name)[name].item()))
    except InputError:
        return otherwise


def _zones(solve: Solve, phi: float, half: float) -> dict[str, np.ndarray]:
    """The right half of the mechanism, as x + iz from the centre of the base, with z downward."""
    psi, omega = _detail(solve, "wedge_angle", np.pi / 4 + phi / 2), _detail(solve, "free_surface_angle", 0.0)
    fan = _detail(solve, "fan_angle", 3 * np.pi / 4 + phi / 2 - psi)
    sweep = _detail(solve, "spiral_angle", fan)
    ray, tip = np.exp(1j * (np.pi - psi - fan)), 1j * half * np.tan(psi)
    # The spiral's centre is the point on the fan's last ray that sees the wedge's tip at the sweep angle.
    seen = (tip - half) / ray
    centre = half + ray * (seen.real - seen.imag / np.tan(sweep)) if abs(sweep - fan) > 1e-9 else half
    spiral = centre + (tip - centre) * np.exp((np.tan(phi) - 1j) * np.linspace(0, sweep, 60))
    tangent, surface = ray * (np.tan(phi) - 1j), np.exp(-1j * omega)
    end = spiral[-1] - tangent * ((spiral[-1] - half) / surface).imag / (tangent / surface).imag
    return {
        "wedge": np.array([0, half, tip]),
        "spiral zone": np.append(half, spiral),
        "passive zone": np.array([half, spiral[-1], end]),
    }


def _footing(case: dict[str, Any], solve: Solve, note: str) -> Figure:
    names = ("qu", "phi_used", "c_used", "effective_width", "overburden", "effective_unit_weight")
    qu, degrees, c, width, q, gamma = (solve(*names)[name].item() for name in names)
    phi, half, D, exact = np.radians(degrees), width / 2, case["D"], case["theory"].startswith("exact")
    if width != case["B"] or "L" in case or case["shape"] not in ("auto", "strip"):
        note += ". The equivalent strip is drawn"
    if not exact and np.isnan(_detail(solve, "wedge_angle", np.nan)):
        note += ". The mechanism is Prandtl's, which gives this theory its Nc and Nq"
    figure, axes = new_figure(f"{case['theory']}: qu = {qu:.1f} kPa", note, 0.1, width=8)
    keys = {}
    if exact:
        shapes = [
            line[:, 0] + 1j * line[:, 1]
            for line in characteristic_net(phi, c, q, gamma, width, case["base"] == "rough")
        ]
        for line in shapes:
            for side in (-1, 1):
                (keys["characteristics"],) = axes.plot(side * line.real, line.imag + D, color=style.BLUE, linewidth=0.5)
    else:
        zones = _zones(solve, phi, half)
        shapes = list(zones.values())
        for (name, zone), colour in zip(zones.items(), (style.ORANGE, style.SKY, style.GREEN), strict=True):
            for side in (-1, 1):
                keys[name] = _outline(axes, np.column_stack([side * zone.real, zone.imag + D]), colour)
    points = np.concatenate([*shapes, [width + 1j * half]])
    reach, depth = 1.08 * points.real.max(), 1.15 * (points.imag.max() + D)
    axes.fill([-reach, reach, reach, -reach], [0, 0, depth, depth], color=_SOIL, zorder=0)
    top = min(0, D - 0.25 * width)
    keys["footing"] = _outline(axes, [(-half, top), (half, top), (half, D), (-half, D)], _CONCRETE)
    axes.set(
        aspect="equal",
        xlim=(-reach, reach),
        ylim=(depth, top - 0.1 * depth),
        xlabel="distance from the centre (m)",
        ylabel="depth (m)",
    )
    figure.set_figheight(figure.get_figheight() + np.clip(1.5 + 3.7 * (1.1 * depth - top) / reach, 2.2, 8))
    _water(axes, case["water_depth"], keys)
    legend_below(figure, list(keys.values()), list(keys))
    return figure


_DRAWINGS = {"wall": _wall, "bearing": _footing}
