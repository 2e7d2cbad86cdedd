"""Turns a study into the phases that compute it, and the layout of its result."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from soilsweep.engine.evaluator import Evaluator, Sampler
from soilsweep.engine.phase import Phase, Variable, labels
from soilsweep.engine.reduction import Reduction
from soilsweep.engine.sweep import Coordinate, Sweep
from soilsweep.errors import InputError, suggest
from soilsweep.models.setup import Setup
from soilsweep.reading.names import storable_name
from soilsweep.storage.layout import Layout
from soilsweep.study.space import CASE, SAMPLE, Space, is_internal
from soilsweep.study.study import Study
from soilsweep.version import FORMAT_VERSION, __version__

MAX_CASES = 10**12


@dataclass(frozen=True)
class Plan:
    phases: tuple[Phase, ...]
    layout: Layout
    attrs: Mapping[str, Any]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    cases: int

    def final_attrs(self, counts: Counter[str]) -> dict[str, Any]:
        cautions = sorted(sentence for sentence in counts if "{}" not in sentence)
        flagged = [sentence for sentence in counted(counts) if sentence not in cautions]
        return {**self.attrs, "warnings": "\n".join([*self.warnings, *cautions]), "flagged": "\n".join(flagged)}


def counted(counts: Counter[str]) -> list[str]:
    return [sentence.replace("{}", f"{count:,}", 1) for sentence, count in sorted(counts.items())]


def common_attrs(setups: Sequence[Setup]) -> dict[str, Any]:
    """What a reader needs to know of the models, so that a result explains itself."""
    models = {
        setup.model.name: {
            "result": setup.model.result,
            "governing": [name for name, o in setup.outputs.items() if o.governs or name == setup.model.result],
            "outputs": list(setup.outputs),
            "unsafe_side": setup.model.unsafe_side,
            "options": {**setup.fixed, **setup.axes, **setup.by_row},
            "theories": {
                name: {"formula": theory.formula, "source": theory.source, "scope": theory.scope}
                for name, theory in setup.theories.items()
            },
        }
        for setup in setups
    }
    described = json.dumps(models, ensure_ascii=False)
    return {"soilsweep_version": __version__, "format_version": FORMAT_VERSION, "models": described}


def option_coordinates(setup: Setup) -> dict[str, Variable]:
    variables: dict[str, Variable] = {}
    for dim, choices in setup.dims.items():
        variables |= labels(dim, choices, dim.replace("_", " "))
    if "theory" in setup.fixed:
        name, data = f"{setup.model.name}_theory", np.array(setup.fixed["theory"], object)
        variables[name] = Variable((), {"long_name": name.replace("_", " ")}, object, True, data)
    return variables


def make_plan(study: Study, seed: int, block_size: int | None = None) -> Plan:
    """`seed` serves every block that names none."""
    warnings, attrs = list(study.warnings), {"title": study.title, "study": study.text}
    attrs["notes"] = "\n".join(study.notes)
    _check_size(study, max([study.space.count(study.space.dims(setup.inputs)) for setup in study.setups], default=1))
    phases: list[Phase] = []
    sampler = None
    if study.space.random or study.sampling or study.reliability or study.sensitivity or study.correlation:
        from soilsweep.analysis.uncertainty import plan_uncertainty

        phases, sampler = plan_uncertainty(study, seed, block_size, attrs, warnings)
    if study.sampling:
        study = replace(
            study, space=Space(study.space.parameters, {**study.space.sizes, SAMPLE: study.sampling.samples})
        )
    if study.sampling or not study.space.random:
        phases = [*_per_case(study, sampler, block_size, attrs), *phases]
    elif key := next((key for key in ("compare", "reduce") if key in study.places), None):
        cause = f"{key} applies to outputs, which random variables give only when they are sampled"
        raise study.error(key, cause, "Add a `sampling` block, or remove this one.")
    elif "outputs" in study.places:
        warnings.append("`outputs` are not stored, as they are random and there is no `sampling` block.")
    if study.storage.precision != "float64" and not any(
        v.dtype == np.float32 for p in phases for v in p.variables.values()
    ):
        warnings.append("storage.precision applies to outputs that are stored case by case, and there are none.")
    cases = _cases(phases)
    _check_size(study, cases)
    warnings += _without_effect(study, phases)
    phases = [*_parameters(study, phases, block_size), *phases]
    layout = _layout(study, phases)
    texts = [
        name for name, variable in layout.variables.items() if variable.dims == (CASE,) and variable.dtype == object
    ]
    attrs |= {"case_label": texts[0]} if texts else {}
    described = attrs | common_attrs(study.setups) | {"cases": cases}
    return Plan(tuple(phases), layout, described, study.notes, tuple(warnings), cases)


def _cases(phases: Sequence[Phase]) -> int:
    """Each model's grid counts once, however many phases pass over it or over a part of it."""
    largest: dict[Any, int] = defaultdict(int)
    for phase in phases:
        largest[phase.subject] = max(largest[phase.subject], phase.cases)
    return sum(cases for subject, cases in largest.items() if subject) or max(largest.values())


def _without_effect(study: Study, phases: Sequence[Phase]) -> list[str]:
    """A model, or an axis, that nothing in the result depends on."""
    models = {model for phase in phases for model in phase.models}
    spanned = {dim for phase in phases for dim in phase.spans}
    idle = [f"the model {setup.model.name}" for setup in study.setups if setup.model.name not in models]
    idle += [f"the values of {dim}" for dim in study.space.sizes if dim not in spanned]
    return [f"Nothing that the study asks for depends on {' or '.join(idle)}."] if idle else []


def _check_size(study: Study, cases: int) -> None:
    if cases > MAX_CASES:
        cause = f"the study has {float(cases):.3g} cases, and the limit is {MAX_CASES:.0e}"
        raise study.error("parameters", cause, "Use coarser ranges or fewer samples.")


def _evaluators(study: Study, sampler: Sampler | None) -> Iterator[Evaluator]:
    """One for each set of a model's outputs that span the same dimensions."""
    for setup, names in zip(study.setups, study.outputs, strict=True):
        by_dims = defaultdict(list)
        for name in names:
            by_dims[study.space.dims(setup.inputs_of(name))].append(name)
        yield from (Evaluator(study.space, setup, group, sampler) for group in by_dims.values())


def _parameters_by_dims(space: Space) -> dict[tuple[str, ...], list[str]]:
    by_dims = defaultdict(list)
    for name in space.parameters:
        if name not in space.sizes and not is_internal(name):
            by_dims[space.dims([name])].append(name)
    return dict(sorted(by_dims.items()))


def _per_case(study: Study, sampler: Sampler | None, block_size: int | None, attrs: dict[str, Any]) -> list[Phase]:
    space, evaluators = study.space, list(_evaluators(study, sampler))
    phases: list[Phase]
    if study.reduce:
        over = _reduced_dims(study, evaluators)
        attrs["reduced"] = json.dumps(
            {dim: _extent(space, dim) for dim in over if dim in space.sizes}, ensure_ascii=False
        )
        phases = [Reduction(space, evaluator, over, study.reduce.statistics, block_size) for evaluator in evaluators]
    elif study.sampling and not study.sampling.keep:
        from soilsweep.analysis.sampling import SampleStatistics

        phases = [
            SampleStatistics(space, e, study.sampling.quantiles, block_size)
            if SAMPLE in e.dims
            else Sweep(e, block_size)
            for e in evaluators
        ]
    else:
        random = [names for dims, names in _parameters_by_dims(space).items() if SAMPLE in dims]
        evaluators += [Evaluator(space, None, names, sampler) for names in random]
        phases = [Sweep(evaluator, block_size, np.dtype(study.storage.precision)) for evaluator in evaluators]
    if study.compare:
        from soilsweep.analysis.compare import plan_comparison

        per_case = all(isinstance(phase, Sweep) for phase in phases)
        phases.append(plan_comparison(study, sampler, per_case, block_size, attrs))
    return phases


def _reduced_dims(study: Study, evaluators: Sequence[Evaluator]) -> tuple[str, ...]:
    assert study.reduce
    dims = list(dict.fromkeys(dim for evaluator in evaluators for dim in evaluator.dims))
    over = study.reduce.over or tuple(dim for dim in dims if dim in study.space.sizes)
    for dim in over:
        if dim not in dims:
            raise study.error("reduce.over", f"no output has the dimension {dim!r}", suggest(dim, dims))
    if not over:
        raise study.error("reduce", "nothing is swept, so there is nothing to reduce", "Remove the block.")
    for setup, names in zip(study.setups, study.outputs, strict=True):
        for name in names if "outputs" in study.places else ():
            if setup.outputs[name].meanings and name != setup.model.status:
                raise study.error("outputs", f"{name} is a flag, which has no least or mean", "Leave it out.")
    return over


def _extent(space: Space, dim: str) -> dict[str, Any]:
    ends = space.axis(dim)[np.array([0, space.sizes[dim] - 1])]
    return {**space.attrs(dim), "first": ends[0], "last": ends[1], "length": space.sizes[dim]}


def _parameters(study: Study, phases: Sequence[Phase], block_size: int | None) -> list[Phase]:
    """The coordinates: every axis that the result keeps, and the parameters that vary along those alone."""
    space = study.space
    used = {dim for phase in phases for variable in phase.variables.values() for dim in variable.dims}
    found: list[Phase] = [
        Coordinate(
            dim,
            space.axis(dim),
            Variable((dim,), space.attrs(dim), np.int64 if dim in (CASE, SAMPLE) else np.float64, True),
        )
        for dim in space.sizes
        if dim in used
    ]
    return found + [
        Sweep(Evaluator(space, None, names, None), block_size)
        for dims, names in _parameters_by_dims(space).items()
        if used.issuperset(dims) and SAMPLE not in dims
    ]


def _layout(study: Study, phases: Sequence[Phase]) -> Layout:
    variables: dict[str, Variable] = {}
    for own in [*map(option_coordinates, study.setups), *(phase.variables for phase in phases)]:
        for name, variable in own.items():
            if name in variables and (variable.data is None or variables[name].data is None):
                place = study.space.parameters[name].place if name in study.space.parameters else None
                raise InputError(f"the result needs the name {name!r} for a variable of its own", "Rename it.", place)
            variables[name] = variable
    if CASE in variables:
        for header, label in study.labels.items():
            name = storable_name(header, variables)
            variables[name] = Variable((CASE,), label.attrs, label.values.dtype, True, label.values)
    sizes = {dim: len(v.data) for dim, v in variables.items() if v.dims == (dim,) and v.data is not None}
    return Layout(sizes | {dim: size for dim, size in study.space.sizes.items() if dim in variables}, variables)
