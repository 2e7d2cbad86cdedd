"""Joins neighbouring formulas into one loop, so that their values stay in registers.

Each new combination costs about a second to compile, and so is only worth it for a long job.
"""

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from soilsweep.graph.nodes import Kernel, Step
from soilsweep.kernels.numerics.jit import formula

# A job of this many cases is long.
LONG_JOB = 4 * 10**6
# With more steps than this, compiling takes long and the heavy ones leave little to gain.
_MOST_STEPS = 64
# The compiler gives up vectorising a loop with too many pairs of rows that might overlap.
_MOST_PAIRS = 100


@dataclass(frozen=True)
class Fused:
    """A formula whose `source` calls each of `parts` by its position."""

    source: str
    parts: tuple[Kernel, ...]
    outputs: int
    module = "fused"
    is_vectorised = True

    @property
    def name(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:20]

    @property
    def is_ours(self) -> bool:
        return all(part.is_ours for part in self.parts)

    @property
    def function(self) -> Any:
        names = {f"part{k}": part.function for k, part in enumerate(self.parts)}
        names |= {"__name__": __name__, "inf": math.inf, "nan": math.nan}
        # The source holds only our own names and numbers.
        exec(self.source, names)
        return formula(names["fused"])


def _joined(steps: list[Step], needed: set[int], constants: Mapping[int, float]) -> Step:
    made = [slot for step in steps for slot in step.outputs]
    reads = tuple(dict.fromkeys(s for step in steps for s in step.inputs if s not in made and s not in constants))
    keeps = tuple(slot for slot in made if slot in needed)
    names = {slot: f"v{k}" for k, slot in enumerate((*reads, *made))} | {s: repr(v) for s, v in constants.items()}
    lines = [f"def fused({', '.join(names[slot] for slot in reads)}):"]
    for k, step in enumerate(steps):
        arguments = ", ".join(f"float({names[slot]})" for slot in step.inputs)
        lines.append(f"{', '.join(names[slot] for slot in step.outputs)} = part{k}({arguments})")
    lines.append(f"return {', '.join(names[slot] for slot in keeps)}")
    return Step(Fused("\n    ".join(lines), tuple(step.operation for step in steps), len(keeps)), reads, keeps)


def _is_formula(step: Step) -> bool:
    return bool(step.operation.is_vectorised) and not hasattr(step.operation.function, "tile_outputs")


def _runs(steps: list[Step], needed: set[int], constants: Mapping[int, float]) -> Iterator[Step]:
    """As few loops as will vectorise."""
    whole = _joined(steps, needed, constants)
    if len(steps) == 1:
        yield steps[0]
    elif whole.inputs and len(whole.outputs) * len(whole.inputs + whole.outputs) <= _MOST_PAIRS:
        yield whole
    else:
        first, rest = steps[: len(steps) // 2], steps[len(steps) // 2 :]
        yield from _runs(first, needed.union(*(step.inputs for step in rest)), constants)
        yield from _runs(rest, needed, constants)


def fused(steps: list[Step], needed: set[int], constants: Mapping[int, float]) -> list[Step]:
    """The same steps, in fewer loops. `needed` are the slots that are read afterwards."""
    if len(steps) > _MOST_STEPS:
        return steps
    joined: list[Step] = []
    for is_formula, group in reversed([(key, list(group)) for key, group in groupby(steps, _is_formula)]):
        joined[:0] = _runs(group, needed, constants) if is_formula else group
        needed = needed.union(*(step.inputs for step in group))
    return joined
