"""Runs kernels as plain Python, when NUMBA_DISABLE_JIT=1 has switched the compiler off."""

import importlib
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from soilsweep.graph.nodes import Kernel
from soilsweep.kernels.numerics.rows import case_at, store_at


@dataclass(frozen=True)
class PlainRun:
    """Does what `tiles.TileRun` does. Each kernel comes with the rows of its inputs, then of its outputs."""

    kernels: Sequence[tuple[Kernel, Sequence[int]]]

    def __call__(
        self, shape: tuple[int, ...], sources: dict[int, np.ndarray], targets: list[tuple[int, np.ndarray]]
    ) -> None:
        count = math.prod(shape)
        rows = {row: np.broadcast_to(values, shape).reshape(-1) for row, values in sources.items()}
        for kernel, own in self.kernels:
            function = getattr(importlib.import_module(kernel.module), kernel.name)
            inputs, outputs = (
                tuple(rows[row] for row in own[: -kernel.outputs]),
                tuple(np.empty((kernel.outputs, count))),
            )
            if hasattr(function, "tile_outputs"):
                function(count, inputs, outputs)
            else:
                for index in range(count):
                    store_at(outputs, index, function(*case_at(inputs, index)))
            rows.update(zip(own[-kernel.outputs :], outputs, strict=True))
        for row, target in targets:
            target[...] = rows[row].reshape(shape)
