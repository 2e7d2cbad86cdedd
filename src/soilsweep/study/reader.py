"""Puts a study together from its blocks, and checks what holds between them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from soilsweep.errors import InputError, Place, suggest
from soilsweep.models.options import choose
from soilsweep.models.setup import Setup, check_output, pick_outputs
from soilsweep.models.spec import EITHER_FORCE, Choice, Input
from soilsweep.reading.terms import Term, Terms
from soilsweep.reading.text import read_text
from soilsweep.study import review
from soilsweep.study.cases import Cases, Label, read_cases
from soilsweep.study.document import MAX_BYTES, first_tab, from_python, parse_yaml, tab_widths, to_yaml
from soilsweep.study.entry import Entry
from soilsweep.study.expressions import Expression
from soilsweep.study.model_blocks import ModelBlock, read_models, set_up_block
from soilsweep.study.own_theories import read_theories
from soilsweep.study.parameters import build_space, check_all_used, check_inputs, read_parameters
from soilsweep.study.rows import ModelOptions, option_headers, read_row_options
from soilsweep.study.sections import BLOCKS, read_block, read_names
from soilsweep.study.space import CASE, Parameter, Space, Swept
from soilsweep.study.study import Study
from soilsweep.study.vocabulary import input_terms

KEYS = ("title", "models", "theories", "parameters", "cases", "outputs", *BLOCKS)


def load_study(source: str | Path | Mapping[str, Any]) -> Study:
    if isinstance(source, Mapping):
        root = from_python(source)
        return _Reader(root, Path(), []).study(to_yaml(root) + "\n", "Study")
    path = Path(source)
    try:
        text, notes = read_text(path, max_bytes=MAX_BYTES)
    except InputError as error:
        # Unlike a case table, a study has nowhere to name its encoding.
        mend = "Save the study as UTF-8." if "`encoding`" in error.mend else error.mend
        raise InputError(error.cause, mend, error.place) from None
    notes = [f"{path.name}: {note.replace('set `encoding`', 'save it as UTF-8')}." for note in notes]
    widths, errors = tab_widths(text), list[InputError]()
    for width in widths:
        guess = [f"{path.name}: the tab on line {first_tab(text)} is read as {width} spaces."] if errors else []
        try:
            return _Reader(parse_yaml(text, str(path), width), path.parent, notes + guess).study(text, path.stem)
        except InputError as error:
            errors.append(error)
    # The reading that got furthest has found the real fault.
    fault = next((error for error in errors if "not valid YAML" not in error.cause), errors[0])
    if len(set(map(str, errors))) > 1 or (len(widths) > 1 and "not valid YAML" in fault.cause):
        mend = f"{fault.mend} Line {first_tab(text)} is indented by a tab and others by spaces: use spaces throughout."
        raise InputError(fault.cause, mend, fault.place)
    raise fault


class _Reader:
    def __init__(self, root: Entry, folder: Path, notes: list[str]) -> None:
        self.root, self.folder, self.notes, self.warnings = root, folder, notes, list[str]()
        self.keys = root.mapping(KEYS)
        self.blocks = {name: read_block(BLOCKS[name], self.keys[name]) for name in BLOCKS if name in self.keys}
        self.entries = {f"{b}.{k}": entry for b in self.blocks for k, entry in self.keys[b].mapping().items()}
        self.own_theories = read_theories(self.keys["theories"]) if "theories" in self.keys else {}
        self.models = read_models(self._entry("models"), self.own_theories)
        if not self.models and not self._expressions():
            mend = "Add one, such as `models: {wall: {theory: reflected}}`."
            raise self._entry("models").error("the study names no model", mend)
        self.inputs: dict[str, list[Input]] = {}
        for block in self.models:
            for quantity in block.model.inputs:
                self.inputs.setdefault(quantity.name, []).append(quantity)
        self.outputs = {output.name: output for block in self.models for output in block.model.outputs}
        self.cases: Cases | None = None
        self.by_row: dict[str, dict[str, list[Choice]]] = {}

    def study(self, text: str, default_title: str) -> Study:
        parameters = read_parameters(self._entry("parameters"), self.inputs, self.warnings)
        columns = self._read_cases(parameters) if "cases" in self.keys else {}
        with self._entry("parameters").blamed():
            space = build_space(columns | parameters)
        analyses = [(expression, self.entries[key].place) for (key, _), expression in self._expressions().items()]
        review.refuse_double_conversions(space, [n for n, o in self.outputs.items() if o.unit == "degree"], analyses)
        check_inputs(space, self.inputs)
        in_analyses = [name for expression, _ in analyses for name in expression.names]
        used = [name for name in (*self.inputs, *in_analyses, *columns) if name in space.parameters]
        options = ["theory", *(option.name for block in self.models for option in block.model.options)]
        check_all_used(space, used, self.inputs, in_analyses, options)
        setups, space = self._set_up(space)
        self._check_names(space, setups)
        space = self._with_settled_units(space, setups)
        names = read_names(self.keys["outputs"]) if "outputs" in self.keys else None
        with self._entry("outputs").blamed():
            outputs = pick_outputs(setups, names)
        self._review(space, setups, analyses)
        return Study(
            title=self.keys["title"].text().strip() if self._entry("title").value else default_title,
            text=text,
            space=space,
            labels=self._labels(),
            setups=tuple(setups),
            outputs=tuple(outputs),
            notes=tuple(self.notes),
            warnings=tuple(dict.fromkeys(self.warnings)),
            places={key: entry.place for key, entry in (self.keys | self.entries).items()},
            **self.blocks,
        )

    def _entry(self, key: str) -> Entry:
        return self.keys.get(key, Entry(None, self.root.place))

    def _expressions(self) -> dict[tuple[str, str], Expression]:
        """What the analyses evaluate, by key and name."""
        found: dict[tuple[str, str], Expression] = {}
        if "reliability" in self.blocks:
            states = self.blocks["reliability"].limit_state
            found |= {("reliability.limit_state", name): state for name, state in states.items()}
        if "sensitivity" in self.blocks:
            found["sensitivity.output", ""] = self.blocks["sensitivity"].output
        return found

    def _terms(self, parameters: Mapping[str, Parameter], in_expressions: list[str]) -> Terms:
        own = {name: Term(set_by_study=name in parameters) for name in in_expressions}
        compare = self.blocks.get("compare")
        if compare and compare.output in self.outputs and not self._reference_theory():
            own[compare.reference] = Term(self.outputs[compare.output].unit)
        inputs = input_terms({name: declared[0] for name, declared in self.inputs.items()}, parameters)
        headers = (option_headers(b.model, option.name) for b in self.models for option in b.model.options_with(()))
        return Terms(own | inputs, frozenset().union(*headers))

    def _read_cases(self, parameters: Mapping[str, Parameter]) -> dict[str, Parameter]:
        """The columns that the study uses."""
        entry, compare = self.keys["cases"], self.blocks.get("compare")
        used = [name for parameter in parameters.values() for name in parameter.uses]
        used += [name for state in self._expressions().values() for name in state.names if name not in self.outputs]
        terms = self._terms(parameters, used)
        optional = [name for name in self.inputs if not terms.by_name[name].required]
        may_be_blank = [name for name in optional if name not in used or self.inputs[name][0].endless]
        self.cases = cases = read_cases(entry, self.folder, terms, self.inputs, may_be_blank)
        table, columns = cases.table, dict(cases.parameters)
        models = [ModelOptions(b.model, b.model.options_with(b.theories), b.options) for b in self.models]
        self.by_row = read_row_options(table, models, table.notes, table.warnings)
        self.notes += [f"{cases.path.name}: {note}." for note in table.notes]
        self.warnings += [f"{cases.path.name}: {warning}." for warning in table.warnings]
        if not columns and not any(self.by_row.values()):
            cause = f"no column of {cases.path.name} is a parameter; its headers are {', '.join(table.labels)}"
            raise entry.error(cause, f"Name the columns after inputs: {', '.join(self.inputs)}.")
        if "ν" in table.labels and "dilation" in used and "dilation" not in columns | dict(parameters):
            cause = "in an expression ν is the dilation angle, but the table's ν is Poisson's ratio"
            raise entry.error(cause, "Call Poisson's ratio nu, in both places.")
        if compare and compare.reference in columns and compare.reference in self.outputs:
            self.blocks["compare"] = replace(compare, reference=f"{compare.reference}_measured")
            columns[self.blocks["compare"].reference] = columns.pop(compare.reference)
        for name in columns.keys() & parameters.keys():
            cause = f"{name} is both a parameter and a column of the case table"
            raise InputError(cause, "Remove one of them.", parameters[name].place)
        return columns

    def _labels(self) -> dict[str, Label]:
        """With the choice that each row was given, under the name that a list of choices would have."""
        labels = dict(self.cases.labels) if self.cases else {}
        for model, options in self.by_row.items():
            for option, choices in options.items():
                values = np.array(
                    [str(choice).lower() if isinstance(choice, bool) else choice for choice in choices], object
                )
                labels[f"{model}_{option}"] = Label(values, {"long_name": f"{model} {option}".replace("_", " ")})
        return labels

    def _reference_theory(self) -> str | None:
        compare = self.blocks.get("compare")
        compared = (block for block in self.models if compare and compare.output in block.model.output_by_name)
        return next((compare.reference for block in compared if compare and compare.reference in block.theories), None)

    def _with_reference(self, block: ModelBlock) -> ModelBlock:
        """A compared model always has a list of theories, with the reference among them if that is one."""
        compare = self.blocks.get("compare")
        if not compare or compare.output not in block.model.output_by_name:
            return block
        if "theory" in self.by_row.get(block.model.name, ()):
            cause = "compare needs every theory in every row, but a column gives each row its own"
            raise self.keys["compare"].error(cause, f"List the theories under {block.model.name}.")
        theory = choose(block.model, block.options, block.theories)["theory"]
        listed = [*(theory if isinstance(theory, tuple) else [theory]), self._reference_theory()]
        return replace(block, options={**block.options, "theory": list(dict.fromkeys(filter(None, listed)))})

    def _set_up(self, space: Space) -> tuple[list[Setup], Space]:
        setups, parameters, sizes = [], dict(space.parameters), dict(space.sizes)
        for block in map(self._with_reference, self.models):
            setup, selector = set_up_block(block, space, self.cases, self.by_row.get(block.model.name, {}))
            setups.append(setup)
            if self.cases and selector.size:
                parameters[block.selector] = Parameter(Swept(CASE, selector), Place(str(self.cases.path)))
                sizes = {CASE: selector.size} | sizes
        return setups, Space(parameters, sizes)

    def _with_settled_units(self, space: Space, setups: list[Setup]) -> Space:
        parameters, written = dict(space.parameters), self.cases.table.written_units if self.cases else {}
        for setup in setups:
            for name in setup.inputs:
                stated = parameters[name].attrs.get("units")
                # One header has to serve a schedule's pads and strips. Only in metres is the number the same for both.
                if setup.force_unit == EITHER_FORCE and re.fullmatch(r"(?i)([km]?n|tf)(/m)?", written.get(name, "")):
                    self.warnings.append(
                        f"{name} is headed {written[name]}, and is read as a whole force on a pad and as a force "
                        f"per metre on a strip. If that is right, head it {name} ({EITHER_FORCE})."
                    )
                    stated = None
                try:
                    attrs = setup.input_attrs(name, stated)
                except InputError as error:
                    raise error.at(parameters[name].place) from None
                parameters[name] = replace(parameters[name], attrs=attrs)
        return Space(parameters, space.sizes)

    def _review(self, space: Space, setups: list[Setup], analyses: list[review.Placed]) -> None:
        twice_meant = review.names_with_two_meanings(space, setups, analyses)
        in_expressions = {name for parameter in space.parameters.values() for name in parameter.uses}
        in_expressions |= {name for expression, _ in analyses for name in expression.names}
        unsure = {name for name in in_expressions & self.inputs.keys() if self.inputs[name][0].also}
        states = self.blocks["reliability"].limit_state.values() if "reliability" in self.blocks else ()
        self.warnings += [
            *twice_meant.values(),
            *review.unusual_values(
                space, self.inputs, (n for n in space.parameters if n in self.inputs.keys() - unsure)
            ),
            *review.mixed_dimensions(space, setups, analyses, unsure),
            *review.never_failing(space, setups, states),
            *(warning for setup in setups for warning in setup.all_warnings(in_expressions)),
        ]
        self.warnings += [
            f"Theory {name} is defined, but no model lists it."
            for name in self.own_theories
            if not any(name in setup.theories for setup in setups)
        ]

    def _check_names(self, space: Space, setups: list[Setup]) -> None:
        outputs = {name for setup in setups for name in setup.outputs}
        for name in outputs & space.parameters.keys():
            raise InputError(f"{name} is already an output", "Rename the parameter.", space.parameters[name].place)
        declared = {name for setup in setups for name in setup.model.output_by_name}
        for (key, _), expression in self._expressions().items():
            with self.entries[key].blamed():
                for name in (name for name in expression.names if name not in space.parameters):
                    if name not in declared:
                        mend = suggest(name, [*space.parameters, *outputs])
                        raise InputError(f"{name!r} is neither a parameter nor an output", mend)
                    check_output(setups, name)
        if "compare" in self.blocks:
            with self.entries["compare.output"].blamed():
                check_output(setups, self.blocks["compare"].output)
