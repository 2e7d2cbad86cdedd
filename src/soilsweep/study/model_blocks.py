"""Reads the `models` block, and sets each model up for the parameters and the table at hand."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from soilsweep.models import model_named
from soilsweep.models.branches import Branch, endless_inputs, split_at_infinity
from soilsweep.models.options import choose
from soilsweep.models.setup import Setup, set_up
from soilsweep.models.spec import Choice, Model, Theory
from soilsweep.study.cases import Cases
from soilsweep.study.entry import Entry
from soilsweep.study.parameters import known_values, typed_values
from soilsweep.study.rows import row_branches
from soilsweep.study.space import Space, Swept


@dataclass(frozen=True)
class ModelBlock:
    """`options` are as written: a text, or a list of them."""

    model: Model
    theories: Mapping[str, Theory]
    options: Mapping[str, Any]
    entry: Entry

    @property
    def selector(self) -> str:
        """The internal parameter that tells each row's branch."""
        return f"_{self.model.name}_branch"


def read_models(block: Entry, own_theories: Mapping[str, Theory]) -> list[ModelBlock]:
    bare = isinstance(block.value, str | list)
    entries = {item.text(): Entry(None, item.place) for item in block.items()} if bare else block.mapping()
    models = []
    for name, entry in entries.items():
        with entry.blamed():
            model = model_named(name)
        theories = {**model.theories, **(own_theories if model.own_theories else {})}
        options: dict[str, Any] = {}
        for key, value in entry.mapping().items():
            choices = [item.text() for item in value.items()]
            options[key] = choices if isinstance(value.value, list) else choices[0]
            with value.blamed():
                choose(model, {key: options[key]}, theories)
        models.append(ModelBlock(model, theories, options, entry))
    return models


def set_up_block(
    block: ModelBlock, space: Space, cases: Cases | None, by_row: Mapping[str, list[Choice]]
) -> tuple[Setup, np.ndarray]:
    """The setup, and the values of the block's `selector`, which are none if all the rows are alike."""
    model = block.model
    given = [quantity.name for quantity in model.inputs if quantity.name in space.parameters]
    given.sort(key=lambda name: (space.count(space.dims([name])), len(space.dims([name]))))

    def at_default(name: str) -> bool:
        typed = isinstance(space.parameters[name].definition, float | Swept)
        default = model.input_by_name[name].default
        return typed and isinstance(default, float) and bool(np.all(typed_values(space, name) == default))

    active = {name for name in given if not at_default(name)}

    def needs(branch: Branch, name: str) -> bool:
        with block.entry.blamed():
            return name not in set_up(model, block.options, given, active, block.theories, [branch]).unused

    branches, selector = [Branch()], np.empty(0)
    if cases:
        branches, selector = row_branches(model, cases.table, by_row, block.selector, needs)
    swept = [name for name in given if model.input_by_name[name].endless and not (cases and name in cases.parameters)]
    branches = split_at_infinity(branches, endless_inputs(model, {name: known_values(space, name) for name in swept}))
    with block.entry.blamed():
        setup = set_up(model, block.options, given, active, block.theories, branches)
        setup.check_constants(space.given({}))
    return setup, selector
