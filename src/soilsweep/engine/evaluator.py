"""Computes outputs or parameters on one block of a study."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from soilsweep.engine.blocks import shape_of
from soilsweep.graph import Program
from soilsweep.kernels.status import MEANINGS, OUTSIDE_RANGE
from soilsweep.models.setup import Setup
from soilsweep.study.space import SAMPLE, Region, Space

# The random variables on a region, given the other parameters there.
Sampler = Callable[[Mapping[str, np.ndarray], Region], dict[str, np.ndarray]]


class Outputs:
    """Some outputs of a model, for every variant. The variants' axes lead each array.

    The model's cautions come with its status, as arrays named by their text.
    """

    def __init__(self, setup: Setup, names: Sequence[str]) -> None:
        self.variants = setup.shape
        self.dtypes = {name: setup.outputs[name].dtype for name in names}
        self.cautions = setup.cautions if setup.model.status in names else ()
        self.program = Program({key: node for key, node in setup.nodes.items() if key[0] in (*names, *self.cautions)})

    def allocate(self, shape: tuple[int, ...]) -> dict[str, np.ndarray]:
        dtypes = self.dtypes | dict.fromkeys(self.cautions, np.int8)
        return {name: np.empty(self.variants + shape, dtype) for name, dtype in dtypes.items()}

    def fill(self, values: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> None:
        variants = list(np.ndindex(self.variants))
        self.program(values, {(name, v): array[(*v, ...)] for name, array in arrays.items() for v in variants})


class Evaluator:
    """Variables that span the same dimensions: outputs of `setup`, or else parameters."""

    def __init__(
        self, space: Space, setup: Setup | None, names: Sequence[str], sampler: Sampler | None, also: Sequence[str] = ()
    ) -> None:
        """`also` are parameters to return beside the outputs."""
        self._space, self._sampler = space, sampler
        self._outputs = Outputs(setup, names) if setup else None
        self._parameters = (*also, *(() if setup else names))
        self._needs = (*self._parameters, *(self._outputs.program.leaves if self._outputs else ()))
        self.options = setup.dims if setup else {}
        self.sizes = {dim: space.sizes[dim] for dim in space.dims(self._needs)}
        self.dims = (*self.options, *self.sizes)
        self.cost = setup.cost if setup else 1.0
        self.model = setup.model.name if setup else ""
        self.points = space.count(self.sizes)
        self.cases = self.points * math.prod(map(len, self.options.values()))
        self.attrs = {n: setup.outputs[n].attrs if setup else dict(space.parameters[n].attrs) for n in names}
        self.dtypes = self._outputs.dtypes if self._outputs else dict.fromkeys(names, np.float64)
        self.status = setup.model.status if setup and setup.model.status in names else None

    def __call__(self, region: Region) -> dict[str, np.ndarray]:
        values = self._space.given(region)
        if SAMPLE in region and self._sampler:
            values = self._space.derive(values, self._space.random)
            values |= self._sampler(values, region)
        values = self._space.derive(values, self._needs)
        arrays = {name: np.broadcast_to(values[name], shape_of(region)) for name in self._parameters}
        if self._outputs:
            outputs = self._outputs.allocate(shape_of(region))
            self._outputs.fill(values, outputs)
            arrays |= outputs
        return arrays

    def flagged(self, arrays: Mapping[str, np.ndarray]) -> Counter[str]:
        return count_flags(self.status, arrays[self.status]) + self.cautioned(arrays) if self.status else Counter()

    def cautioned(self, arrays: Mapping[str, np.ndarray]) -> Counter[str]:
        return earned(self._outputs.cautions if self._outputs else (), arrays)


def earned(cautions: Iterable[str], arrays: Mapping[str, np.ndarray]) -> Counter[str]:
    return Counter(text for text in cautions if arrays[text].any())


def count_flags(status: str, codes: np.ndarray, things: str = "cases") -> Counter[str]:
    counts: Counter[str] = Counter()
    for code in range(1, int(codes.max(initial=0)) + 1):
        fate = "are computed beyond what the theory's source covers" if code == OUTSIDE_RANGE else "have no result"
        counts[f"{status} is {MEANINGS[code]} in {{}} of the {things}, which {fate}."] = int(
            np.count_nonzero(codes == code)
        )
    return +counts
