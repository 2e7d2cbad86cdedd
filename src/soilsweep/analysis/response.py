"""The base of every analysis that is repeated over the design grid."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from soilsweep.analysis.designs import Designs
from soilsweep.engine.blocks import Blocks, shape_of
from soilsweep.engine.evaluator import count_flags, earned
from soilsweep.engine.phase import Phase, Variable, Write
from soilsweep.graph import Program
from soilsweep.models.setup import Setup
from soilsweep.models.spec import Quantity
from soilsweep.study.expressions import Expression
from soilsweep.study.space import SAMPLE, Region, Space
from soilsweep.study.study import Study


class Response:
    """Some expressions of parameters and outputs, under one variant of each model."""

    def __init__(
        self, space: Space, variants: Sequence[tuple[Setup, tuple[int, ...]]], expressions: Sequence[Expression]
    ) -> None:
        names = {name for expression in expressions for name in expression.names}
        self._space, self._expressions = space, expressions
        self._statuses = [setup.model.status for setup, _ in variants]
        self._cautions = [text for setup, _ in variants for text in setup.cautions]
        self._program = Program(
            {
                name: setup.nodes[name, variant]
                for setup, variant in variants
                for name in (*setup.outputs, *setup.cautions)
                if name in (*names, setup.model.status, *setup.cautions)
            }
        )
        self.needs = [*self._program.leaves, *(names & space.parameters.keys())]

    def __call__(
        self,
        values: Mapping[str, np.ndarray],
        shape: tuple[int, ...],
        counts: Counter[str] | None = None,
        things: str = "samples",
    ) -> list[np.ndarray]:
        """Each expression, broadcast to `shape`. Flagged evaluations are added to `counts`."""
        known = self._space.derive(values, self.needs)
        codes = {name: np.empty(shape, np.int8) for name in (*self._statuses, *self._cautions)}
        known |= self._program(known, codes)
        if counts is not None:
            for status in self._statuses:
                counts.update(count_flags(status, codes[status], things))
            counts.update(earned(self._cautions, codes))
        return [np.broadcast_to(expression(known), shape) for expression in self._expressions]


class Grid:
    """The designs on which some expressions are to be analysed: every variant at every swept point."""

    def __init__(self, study: Study, expressions: Iterable[Expression]) -> None:
        self.space, self.correlation, self.expressions = study.space, study.correlation, tuple(expressions)
        names = {name for expression in self.expressions for name in expression.names}
        setups = [setup for setup in study.setups if names & setup.outputs.keys()]
        variants = itertools.product(*([(setup, v) for v in np.ndindex(setup.shape)] for setup in setups))
        self.responses = [Response(self.space, variant, self.expressions) for variant in variants]
        self.needs = self.space.behind(name for response in self.responses for name in response.needs)
        self.options = {dim: len(choices) for setup in setups for dim, choices in setup.dims.items()}
        self.sizes = {dim: self.space.sizes[dim] for dim in self.space.dims(self.needs) if dim != SAMPLE}
        self.dims = (*self.options, *self.sizes)
        self.models = tuple(setup.model.name for setup in setups)
        self.count = math.prod((*self.options.values(), *self.sizes.values()))
        self.cost = max([1.0, *(setup.cost / math.prod(setup.shape) for setup in setups)])
        # Known only when the expression is a bare output.
        self.unit = next((s.outputs[t].unit for s in setups if (t := self.expressions[0].text) in s.outputs), "")
        self.random = tuple(self.space.random)

    def given(self, region: Region) -> dict[str, np.ndarray]:
        return self.space.given({**region, SAMPLE: slice(0, 1)})

    def designs(self, region: Region) -> Designs:
        return Designs.of(self.space, self.correlation, self.given(region))


class Analysis(Phase):
    """A group is a block of designs. Its results have one row for each variant, then for each design."""

    def __init__(self, grid: Grid, subject: str, designs_per_group: float, block_size: int | None) -> None:
        self.grid, self.subject, self.models, self.spans = grid, subject, grid.models, grid.dims
        self.blocks = Blocks(grid.sizes, int(min(designs_per_group, block_size or math.inf)))
        self.groups, self.variables = len(self.blocks), {}

    def declare(
        self, name: str, long_name: str, symbol: str = "", *dims: str, dtype: Any = np.float64, unit: str = "1"
    ) -> None:
        self.variables[name] = Variable((*self.grid.dims, *dims), Quantity(name, symbol, unit, long_name).attrs, dtype)

    def writes(self, group: int, results: Mapping[str, np.ndarray]) -> list[Write]:
        region = self.blocks[group]
        shape = (*self.grid.options.values(), *shape_of(region))
        return [
            Write(name, region, values.reshape(shape + values.shape[2:]))
            for name, values in results.items()
            if name in self.variables
        ]


def stacked(results: Sequence[Mapping[str, np.ndarray]]) -> dict[str, np.ndarray]:
    """The results of each variant, along a new first axis."""
    return {name: np.stack([result[name] for result in results]) for name in results[0]}
