"""A theory's capacity for a real footing: corrected by its author's factors, and limited by a lower layer."""

import functools
from dataclasses import dataclass

from soilsweep.graph import Node, Operand, apply, apply_many, as_node
from soilsweep.kernels import soil
from soilsweep.kernels.footing import exact, layers
from soilsweep.kernels.numerics.arithmetic import choose_by, is_below, product, total
from soilsweep.models.bearing import ground
from soilsweep.models.bearing.real_footing import ANGLE_OF, KINDS, TERMS, Plan, correction_factors
from soilsweep.models.bearing.strip import Solution, Strip

# Load spread is warned of where it gives this much more than punching.
_SPREAD_MARGIN = 1.05


@dataclass(frozen=True)
class Capacity:
    qu: Node
    solution: Solution
    factors: dict[str, Operand]


def _scaled(value: Operand, factors: dict[str, Operand], term: str, kinds: str = "".join(KINDS)) -> Node:
    """`value` times those of a term's factors that are of these kinds."""
    own = [factors[kind + term] for kind in kinds if kind + term in factors]
    return as_node(functools.reduce(functools.partial(apply, product), own, value))


def on_one_layer(strip: Strip, base: Plan) -> Capacity:
    wiring = strip.wiring
    solution: Solution = wiring.theory.wire(strip)
    factors = correction_factors(strip, base)
    if solution.overburden:
        wiring.only_without("layer_depth", "c_gradient")
        if "dq" in factors:
            wiring.warn(f"Theory {wiring.theory_name} already allows for depth, so depth factors count it twice.")
    gamma_B = apply(product, strip.gamma, strip.width)
    terms = strip.c, solution.overburden or strip.q, gamma_B
    qu = solution.qu(*(_scaled(value, factors, term) for value, term in zip(terms, TERMS, strict=True)))
    if strip.c_gradient:
        rise = apply(product, strip.c_gradient, strip.width)
        gain = apply(exact.gradient_gain, strip.t, strip.c, strip.q, gamma_B, rise, float(strip.rough), base.aspect)
        qu = apply(total, qu, _scaled(gain, factors, "c", "irbg"))
    return Capacity(qu, solution, factors)


def _punching(strip: Strip, base: Plan, upper: Capacity, lower: Node) -> tuple[Node, ...]:
    """qu, and the layer that governs it."""
    wiring, h, weight = strip.wiring, ground.thickness(strip.wiring), ground.weight_below_base(strip.wiring)
    Kp, strength = (
        apply(soil.passive_coefficient, strip.friction[0]),
        apply(layers.lower_strength, lower, strip.q, weight),
    )
    punched = apply(
        layers.punching_capacity,
        lower=lower,
        h=h,
        width=base.width,
        aspect=base.aspect,
        c=strip.c,
        c_gradient=strip.c_gradient or 0.0,
        friction=apply(product, wiring.get("Ks", apply(layers.punching_coefficient, Kp, strength)), strip.t),
        q=strip.q,
        weight=weight,
        c_factor=_scaled(1.0, upper.factors, "c", "ibg"),
        q_factor=_scaled(1.0, upper.factors, "q", "ibg"),
    )
    qu, layer = apply_many(layers.governing_layer, upper.qu, punched, h)
    if wiring.option("layering") == "punching":
        wiring.caution(
            apply(choose_by, h, apply(layers.is_beyond_fit, Kp, strength, strip.t, layer), 0.0),
            "Where thin sand lies on a layer that is strong beside its weight, punching can overstate the capacity, "
            "by up to 18%. Use limit_analysis.",
        )
    return qu, layer


def _on_two_layers(strip: Strip, base: Plan, upper: Capacity) -> tuple[Node, ...]:
    """qu, and the layer that governs it."""
    wiring, h = strip.wiring, ground.thickness(strip.wiring)
    lower = on_one_layer(ground.strip_on_lower_layer(wiring, base), base).qu
    punching = _punching(strip, base, upper, lower)
    if wiring.option("layering") == "punching":
        return punching
    spread = apply_many(
        layers.governing_layer, upper.qu, apply(layers.spread_capacity, lower, h, base.width, base.aspect), h
    )
    wiring.caution(
        apply(is_below, apply(product, punching[0], _SPREAD_MARGIN), spread[0]),
        "Load spread gives more than punching here, and can overstate the capacity. "
        "Use layering: punching, or limit_analysis.",
    )
    return spread


def factored_capacity(strip: Strip, base: Plan) -> dict[str, Operand]:
    """qu, and the factors behind it, which are those of the layer that the base stands on."""
    wiring, upper = strip.wiring, on_one_layer(strip, base)
    kinds = [kind for kind in KINDS if kind not in ANGLE_OF or ANGLE_OF[kind] in wiring.given]
    outputs: dict[str, Operand] = {kind + term: 1.0 for kind in kinds for term in TERMS}
    outputs |= {**upper.factors, **upper.solution.factors, **upper.solution.details, "qu": upper.qu}
    if ground.is_layered(wiring):
        outputs["qu"], outputs["governing_layer"] = _on_two_layers(strip, base, upper)
    return outputs
