"""The end bearing of a pile."""

from dataclasses import replace

from soilsweep.graph import Node, apply, apply_many
from soilsweep.kernels.deep import pile
from soilsweep.kernels.numerics.arithmetic import product
from soilsweep.models.bearing.deep import DEEP_INPUTS, at_rest, meyerhof_1951
from soilsweep.models.bearing.strip import Strip
from soilsweep.models.glossary import COHESION, DEPTH, GAMMA, OVERBURDEN, PHI, SHEAR_MODULUS, VOLUMETRIC_STRAIN, WIDTH
from soilsweep.models.spec import Model, Output, Theory
from soilsweep.models.wiring import Wiring


def _berezantzev(wiring: Wiring, q: Node) -> dict[str, Node]:
    qp, alpha, verdict = apply_many(pile.berezantzev_pile, **wiring.named("phi", "c", "gamma", "B", "D"), q=q)
    wiring.flag(verdict)
    wiring.warn(
        "Theory berezantzev takes its factors from a design code's table, SP 24.13330, and is 16% to 65% above two "
        "independent readings of Berezantzev's own chart. It may be unsafe: compare it with another theory."
    )
    Ak, Bk, _ = apply_many(pile.berezantzev_factors, wiring["phi"])
    return {"qp": qp, "Ak": Ak, "Bk": Bk, "alpha_T": alpha}


def _vesic(wiring: Wiring, q: Node) -> dict[str, Node]:
    soil = wiring.named("phi", "c", "G") | {"strain": wiring["volumetric_strain"], "K0": at_rest(wiring, wiring["phi"])}
    qp, _, Nsigma, _, _, verdict = apply_many(pile.vesic_pile, **soil, q=q)
    wiring.flag(verdict)
    return {"qp": qp, "Nsigma": Nsigma}


def _meyerhof(wiring: Wiring, q: Node) -> dict[str, Node]:
    strip = Strip(wiring, wiring["phi"], wiring["c"], wiring["gamma"], wiring["B"], q)
    solution = meyerhof_1951(strip)
    return {"qp": solution.qu(strip.c, solution.overburden or q, apply(product, strip.gamma, strip.width))}


def _wire(wiring: Wiring) -> dict[str, Node]:
    return dict(wiring.theory.wire(wiring, wiring.get("q", apply(product, wiring["gamma"], wiring["D"]))))


PILE = Model(
    name="pile",
    summary="End bearing of a pile",
    inputs=(
        PHI,
        COHESION,
        GAMMA,
        WIDTH,
        replace(DEPTH, default=None, usual=(0, 200)),
        OVERBURDEN,
        replace(SHEAR_MODULUS, also=""),
        VOLUMETRIC_STRAIN,
        *DEEP_INPUTS,
    ),
    options=(),
    outputs=(
        Output("qp", "q_p", "kPa", "end bearing pressure"),
        Output("Ak", "A_k", "1", "Berezantzev's self-weight factor", "on request"),
        Output("Bk", "B_k", "1", "Berezantzev's overburden factor", "on request"),
        Output("alpha_T", "α_T", "1", "Berezantzev's reduction of the overburden", "on request"),
        Output("Nsigma", "N_σ", "1", "Vesić's mean-stress factor", "on request"),
    ),
    theories={
        "berezantzev": Theory(
            _berezantzev,
            "qp = Ak γ B + Bk αT q",
            "SP 24.13330.2011, Table 7.7, second-hand; in the form of Berezantzev (1961)",
            "above his own chart; c = 0; φ from 23° to 39°; D/B from 4 to 25",
            unsafe="above its author's chart",
        ),
        "vesic": Theory(_vesic, "qp = c Nc + Nσ q (1 + 2 K0)/3", "Vesić (1977), second-hand", "needs G"),
        "meyerhof_1951": Theory(
            _meyerhof, "a deep strip of width B", "Meyerhof (1951), rederived", "no shape factor", cost=100
        ),
    },
    wire=_wire,
    result="qp",
    unsafe_side="high",
)
