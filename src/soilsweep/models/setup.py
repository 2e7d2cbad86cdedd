"""A model with its theories and options chosen, and its outputs wired for the inputs at hand."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from soilsweep.errors import InputError, suggest
from soilsweep.graph import Node, Program, as_node
from soilsweep.kernels import status
from soilsweep.models.flagging import blank, with_status
from soilsweep.models.options import choose
from soilsweep.models.spec import EITHER_FORCE, Choice, Model, Output, Theory
from soilsweep.models.unused import unused, unused_warnings
from soilsweep.models.wiring import Wiring

MAX_VARIANTS = 1000


@dataclass(frozen=True)
class Setup:
    """`axes` are the options given as lists. A variant is an index along each of them."""

    model: Model
    fixed: Mapping[str, Choice]
    axes: Mapping[str, tuple[Choice, ...]]
    theories: Mapping[str, Theory]
    inputs: tuple[str, ...]
    outputs: Mapping[str, Output]
    default_outputs: tuple[str, ...]
    nodes: Mapping[tuple[str, tuple[int, ...]], Node]
    # For each output that cannot be had, the inputs that it lacks.
    lacking: Mapping[str, tuple[str, ...]]
    warnings: tuple[str, ...]
    # Warnings that only some cases earn. Each has nodes, like an output, under its own text.
    cautions: tuple[str, ...]
    requirements: tuple[tuple[Node, float, str, str], ...]
    force_unit: str

    @property
    def dims(self) -> dict[str, tuple[Choice, ...]]:
        return {f"{self.model.name}_{option}": choices for option, choices in self.axes.items()}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def cost(self) -> float:
        return sum(theory.cost for theory in self.theories.values()) * math.prod(self.shape) / len(self.theories)

    def input_attrs(self, name: str, stated_unit: str | None = None) -> dict[str, Any]:
        """Only now is it known whether a force is per metre, and so whether its stated unit fits."""
        quantity = self.model.input_by_name[name]
        if quantity.unit != "force":
            return quantity.attrs
        if stated_unit in ("kN", "kN/m") and stated_unit != self.force_unit:
            mend = "A strip takes a force per metre, and any other shape a whole force."
            raise InputError(f"{name} is given in {stated_unit}, but must be in {self.force_unit} here", mend)
        return quantity.attrs | {"units": self.force_unit}

    def check_constants(self, constants: Mapping[str, Any]) -> None:
        for value, least, cause, mend in self.requirements:
            if value.leaves <= constants.keys() and not Program({0: value})(constants)[0] >= least:
                raise InputError(cause, mend)

    def inputs_of(self, output: str) -> frozenset[str]:
        """The inputs along whose axes an output varies."""
        return frozenset().union(*(node.leaves for (name, _), node in self.nodes.items() if name == output))


def set_up(
    model: Model,
    options: Mapping[str, Any],
    given: Sequence[str],
    active: Set[str],
    own_theories: Mapping[str, Theory] | None = None,
) -> Setup:
    """Wire each variant. `given` is best ordered from the fewest values to the most."""
    theories = {**model.theories, **(own_theories or {})}
    chosen = choose(model, options, theories)
    if chosen["theory"] is None:
        raise InputError(f"{model.name} needs a theory", f"Choose from: {', '.join(theories)}.")
    for name in active:
        for other in set(model.needs.get(name, ())) - set(given):
            raise InputError(f"{name} means nothing without {other}", f"Give {other} too.")
    axes = {name: value for name, value in chosen.items() if isinstance(value, tuple)}
    if math.prod(map(len, axes.values())) > MAX_VARIANTS:
        raise InputError(f"the options of {model.name} make over {MAX_VARIANTS} combinations", "List fewer.")

    nodes: dict[tuple[str, tuple[int, ...]], Node] = {}
    lacking: dict[str, tuple[str, ...]] = {}
    ignoring: dict[str, dict[str, bool]] = defaultdict(dict)
    wirings, listed = [], axes.get("theory", (chosen["theory"],))
    variants = list(np.ndindex(*map(len, axes.values())))
    for variant, picked in zip(variants, itertools.product(*axes.values()), strict=True):
        choices = chosen | dict(zip(axes, picked, strict=True))
        wiring = Wiring(model, theories[choices["theory"]], choices, set(given), active, listed)
        wired = {name: as_node(value) for name, value in model.wire(wiring).items()}
        lacking |= {n: tuple(sorted(v.leaves - set(given))) for n, v in wired.items() if v.leaves - set(given)}
        wired = {name: node for name, node in wired.items() if name not in lacking}
        if not any(node.leaves and model.output_by_name[name].shown == "always" for name, node in wired.items()):
            raise InputError(f"{model.name} lacks {', '.join(lacking[model.result])}", "Give a value for each.")
        nodes |= {(name, variant): node for name, node in with_status(wiring, wired, given).items()}
        for name, ignored in unused(wiring, wired, choices).items():
            ignoring[name][wiring.theory_name] = ignoring[name].get(wiring.theory_name, True) and ignored
        wirings.append(wiring)

    refusals = [wiring.refusal for wiring in wirings if wiring.refusal]
    if len(refusals) == len(wirings):
        raise InputError(*refusals[0])
    names = {name for name, _ in nodes} - set(lacking)
    force_unit = wirings[0].force_unit if len({wiring.force_unit for wiring in wirings}) == 1 else EITHER_FORCE
    outputs = {
        o.name: replace(o, unit=force_unit) if o.unit == "force" else o for o in model.outputs if o.name in names
    }
    extended = any(quantity.extends and quantity.name in given for quantity in model.inputs)
    extended |= any(option.extends and option.name in options for option in model.options)
    shown = ("always", "extended") if extended else ("always",)
    default = tuple(name for name, output in outputs.items() if output.shown in shown)
    outputs[model.status] = Output(model.status, "", "", f"status of {model.name}", meanings=status.MEANINGS)
    warnings = [text for wiring in wirings for text in wiring.warnings]
    warnings += [f"{cause}, so its cases are not_applicable. {mend}" for cause, mend in refusals]
    warnings += unused_warnings(model, ignoring, lacking)
    cautions = tuple(dict.fromkeys(text for wiring in wirings for text in wiring.cautions if text in names))
    missing = {name: blank(output) for name, output in outputs.items() if name != model.status}
    missing |= dict.fromkeys((model.status, *cautions), as_node(0.0))
    return Setup(
        model,
        {name: value for name, value in chosen.items() if name not in axes},
        axes,
        {wiring.theory_name: wiring.theory for wiring in wirings},
        tuple(given),
        outputs,
        default,
        {(name, v): nodes.get((name, v), missing[name]) for name in missing for v in variants},
        lacking,
        tuple(dict.fromkeys(warnings)),
        cautions,
        tuple(requirement for wiring in wirings for requirement in wiring.requirements),
        force_unit,
    )


def pick_outputs(setups: Sequence[Setup], names: Sequence[str] | None) -> list[tuple[str, ...]]:
    """The outputs to compute for each setup. A model's status always comes with its outputs."""
    if names is None:
        return [(*setup.default_outputs, setup.model.status) for setup in setups]
    if not names:
        raise InputError("outputs is empty", "Name at least one, or leave it out.")
    for name in names:
        check_output(setups, name)
    picked = [[name for name in dict.fromkeys(names) if name in setup.outputs] for setup in setups]
    return [
        tuple(dict.fromkeys([*own, setup.model.status])) if own else ()
        for own, setup in zip(picked, setups, strict=True)
    ]


def check_output(setups: Sequence[Setup], name: str) -> Setup:
    """The setup that gives this output."""
    for setup in setups:
        if name in setup.outputs:
            return setup
    for setup in setups:
        if name in setup.lacking:
            raise InputError(f"{name} needs {' and '.join(setup.lacking[name])}", "Give a value for each.")
        if name in setup.model.output_by_name:
            raise InputError(
                f"the chosen theory and inputs do not give {name}",
                f"`soilsweep models {setup.model.name}` says what it needs.",
            )
    raise InputError(f"there is no output {name!r}", suggest(name, (n for s in setups for n in s.outputs)))
