"""Reads the `parameters` block."""

import graphlib
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from soilsweep.errors import InputError, suggest
from soilsweep.models.spec import Input
from soilsweep.reading.names import ascii_name
from soilsweep.study.axes import landmarks, read_list, read_range
from soilsweep.study.entry import Entry
from soilsweep.study.expressions import CONSTANTS, Expression, parse_expression
from soilsweep.study.mixed_units import stated_unit
from soilsweep.study.space import CASE, SAMPLE, Parameter, Random, Space, Swept
from soilsweep.study.vocabulary import suggest_input

MAX_PARAMETERS = 500
MAX_DIMENSIONS = 24
_MOST_KNOWN = 2**20
_MOMENTS = ({"mean", "cov"}, {"mean", "std"})
# The sets of keys that define each family. min and max may be added to any, and then truncate it.
DISTRIBUTIONS: dict[str, tuple[set[str], ...]] = {
    "normal": _MOMENTS,
    "lognormal": _MOMENTS,
    "uniform": ({"min", "max"}, *_MOMENTS),
    "triangular": ({"min", "mode", "max"}, {"min", "mean", "max"}),
    "beta": tuple(keys | {"min", "max"} for keys in _MOMENTS),
    "gumbel": _MOMENTS,
    "weibull": _MOMENTS,
    "gamma": _MOMENTS,
}
DISTRIBUTION_KEYS = ("mean", "cov", "std", "mode", "min", "max")

# The declarations of each input, one for every model that takes it.
Inputs = Mapping[str, Sequence[Input]]


def read_parameters(block: Entry, inputs: Inputs, warnings: list[str]) -> dict[str, Parameter]:
    parameters: dict[str, Parameter] = {}

    def add(name: str, parameter: Parameter) -> None:
        if name in parameters:
            raise InputError(f"{name} is defined twice", f"Keep this or {parameters[name].place}.", parameter.place)
        parameters[name] = parameter

    if len(block.mapping()) > MAX_PARAMETERS:
        raise block.error(f"there are over {MAX_PARAMETERS} parameters", "Use fewer.")
    for key, entry in block.mapping().items():
        name = ascii_name(key)
        if not name.isidentifier() or len(name) > 60 or name.startswith("_") or name in (*CONSTANTS, CASE, SAMPLE):
            raise entry.error(f"{key[:80]!r} cannot name a parameter", "Use another name, of letters, digits and _.")
        declared = inputs.get(name, ())
        unit = declared[0].unit if declared else None
        attrs = declared[0].attrs if declared else {"long_name": name}
        if (stated := stated_unit(name, entry, unit, warnings)) and unit in (None, "force"):
            attrs["units"] = stated
        if not (isinstance(entry.value, dict) and entry.value.keys() & {"distribution", *DISTRIBUTION_KEYS}):
            add(name, Parameter(_definition(name, entry, unit, warnings), entry.place, attrs))
            continue
        keys = dict(entry.mapping(("distribution", *DISTRIBUTION_KEYS), required=("distribution",)))
        family = keys.pop("distribution").choice(DISTRIBUTIONS)
        if not any(form <= keys.keys() <= form | {"min", "max"} for form in DISTRIBUTIONS[family]):
            forms = ", or ".join(" and ".join(k for k in DISTRIBUTION_KEYS if k in f) for f in DISTRIBUTIONS[family])
            raise entry.error(f"these keys do not define a {family} distribution", f"Give {forms}.")
        arguments = {}
        for argument, value in keys.items():
            axis = f"{name}_{argument}"
            definition = _definition(axis, value, "1" if argument == "cov" else unit, warnings)
            if isinstance(definition, Swept):
                own = {"long_name": f"{argument} of {attrs['long_name']}"}
                own |= {"units": "1"} if argument == "cov" else {k: v for k, v in attrs.items() if k == "units"}
                add(axis, Parameter(definition, value.place, own))
                definition = Expression.of_name(axis)
            arguments[argument] = Expression.of_number(definition) if isinstance(definition, float) else definition
        lows, highs = zip((-math.inf, math.inf), *(quantity.bounds for quantity in declared), strict=True)
        add(name, Parameter(Random(family, arguments, (max(lows), min(highs))), entry.place, attrs))
    return parameters


def _definition(name: str, entry: Entry, unit: str | None, warnings: list[str]) -> float | Swept | Expression:
    if isinstance(entry.value, list):
        return Swept(name, read_list(entry, unit))
    if isinstance(entry.value, dict):
        return Swept(name, read_range(entry, unit, warnings))
    number = entry.quantity(unit)
    return read_expression(entry) if number is None else number


def read_expression(entry: Entry) -> Expression:
    with entry.blamed():
        return parse_expression(entry.text())


def build_space(parameters: Mapping[str, Parameter]) -> Space:
    """Order the parameters by what they use, and fold expressions of constants."""
    for parameter in parameters.values():
        for name in parameter.uses:
            if name not in parameters:
                raise InputError(f"{name!r} is not a parameter", suggest(name, parameters), parameter.place)
    try:
        graphlib.TopologicalSorter({name: parameter.uses for name, parameter in parameters.items()}).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        cause = f"the expressions are circular: {' → '.join(cycle)}"
        raise InputError(cause, "Give one of them a value.", parameters[cycle[0]].place) from None
    ordered: dict[str, Parameter] = {}
    for name in _as_written_but_after_uses(parameters):
        parameter = parameters[name]
        constants = {used: ordered[used].definition for used in parameter.uses}
        if isinstance(parameter.definition, Expression) and all(isinstance(c, float) for c in constants.values()):
            value = float(parameter.definition(constants))
            if math.isnan(value):
                raise InputError(f"{parameter.definition.text} has no value", "Check its terms.", parameter.place)
            parameter = replace(parameter, definition=value, folded=parameter.definition)
        ordered[name] = parameter
    swept = [p.definition for p in parameters.values() if isinstance(p.definition, Swept)]
    space = Space(ordered, {axis.dim: len(axis.values) for axis in swept})
    if len(space.sizes) > MAX_DIMENSIONS:
        raise InputError(f"the study has over {MAX_DIMENSIONS} dimensions", "Fix some of the parameters.")
    for name in space.random:
        if SAMPLE in space.dims(ordered[name].uses):
            cause = f"the distribution of {name} depends on another random variable"
            raise InputError(cause, "Tie them with `correlation` or an expression.", ordered[name].place)
    return space


def _as_written_but_after_uses(parameters: Mapping[str, Parameter]) -> list[str]:
    order: dict[str, None] = {}
    pending = list(reversed(list(parameters)))
    while pending:
        if waiting := [used for used in parameters[pending[-1]].uses if used not in order]:
            pending.append(waiting[0])
        else:
            order[pending.pop()] = None
    return list(order)


def typed_values(space: Space, name: str) -> np.ndarray:
    """The numbers that the user gave for a parameter, as opposed to those that arise in the run."""
    definition = space.parameters[name].definition
    if isinstance(definition, Random):
        centres = [definition.arguments[key] for key in ("mean", "mode") if key in definition.arguments]
        terms = [centre.term for centre in centres]
        if not terms:
            return np.empty(0)
        if isinstance(terms[0], str):
            return typed_values(space, terms[0])
        return np.array([term for term in terms if isinstance(term, float)])
    if isinstance(definition, Swept):
        return landmarks(definition.values)
    return np.array([definition] if isinstance(definition, float) else [])


def known_values(space: Space, name: str) -> np.ndarray:
    """`typed_values`, or else what an expression gives, or a distribution's limits, if those are few."""
    definition, dims = space.parameters[name].definition, space.dims([name])
    if isinstance(definition, Random) and not typed_values(space, name).size:
        return np.array(
            [
                limit.term
                for limit in definition.arguments.values()
                if isinstance(limit.term, float) and "mean" not in definition.arguments
            ]
        )
    if not isinstance(definition, Expression):
        return typed_values(space, name)
    if SAMPLE in dims or space.count(dims) > _MOST_KNOWN:
        return np.empty(0)
    return space.derive(space.given({dim: slice(0, space.sizes[dim]) for dim in dims}), [name])[name]


def check_inputs(space: Space, inputs: Inputs) -> None:
    for name in (name for name in space.parameters if name in inputs):
        values = typed_values(space, name)
        for quantity in inputs[name]:
            impossible = values[quantity.impossible(values)]
            if impossible.size:
                raise quantity.refusal(impossible[0]).at(space.parameters[name].place)


def check_all_used(
    space: Space, used: Iterable[str], inputs: Inputs, known: Iterable[str], options: Iterable[str]
) -> None:
    needed = space.behind(used)
    for name, parameter in space.parameters.items():
        if name not in needed and not any(name in other.uses for other in space.parameters.values()):
            meant = suggest_input(name, {name: declared[0] for name, declared in inputs.items()}, known)
            mend = "It is an option: put it under its model." if name in options else meant
            raise InputError(f"no model or expression uses {name!r}", mend, parameter.place)
