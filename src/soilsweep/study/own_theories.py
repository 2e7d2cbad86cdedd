"""Reads the `theories` block: bearing theories written as expressions."""

import graphlib

from soilsweep.errors import suggest
from soilsweep.models.bearing import BEARING
from soilsweep.models.bearing.custom import ARGUMENTS, FACTORS, Factor, OwnFactors, check_theory_name
from soilsweep.models.spec import Theory
from soilsweep.study.angles import DEGREES, check_angles
from soilsweep.study.entry import Entry
from soilsweep.study.names import ascii_name
from soilsweep.study.parameters import read_expression


def read_theories(block: Entry) -> dict[str, Theory]:
    theories = {}
    for name, entry in block.mapping().items():
        with entry.blamed():
            check_theory_name(name, BEARING.theories)
        spelt = Entry({ascii_name(key): value for key, value in entry.mapping().items()}, entry.place)
        keys = dict(spelt.mapping((*FACTORS, "source"), required=("Nq", "Ngamma")))
        source = keys.pop("source").text() if "source" in keys else "defined in the study"
        expressions = {factor: read_expression(value) for factor, value in keys.items()}
        for factor, expression in expressions.items():
            for used in set(expression.names) - {*ARGUMENTS, *expressions}:
                raise keys[factor].error(f"a theory cannot use {used!r}", suggest(used, (*ARGUMENTS, *expressions)))
        angles = {"phi": DEGREES, "psi": DEGREES}
        for factor, expression in expressions.items():
            with keys[factor].blamed():
                check_angles(expression, angles)
        uses = {factor: [n for n in expression.names if n in FACTORS] for factor, expression in expressions.items()}
        try:
            order = list(graphlib.TopologicalSorter(uses).static_order())
        except graphlib.CycleError:
            raise entry.error("the factors are circular", "Write one of them from phi alone.") from None
        factors = {factor: Factor(expressions[factor], expressions[factor].names) for factor in order}
        formula = "; ".join(f"{factor} = {expressions[factor].text}" for factor in order)
        theories[name] = Theory(OwnFactors(factors), formula, source, cost=4)
    return theories
