"""The value of a swept parameter at which a design just passes its checks, between the points of the grid."""

import itertools
import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy.optimize import elementwise

from soilsweep.analysis.crossing import FOUND, UNRESOLVED, bracket
from soilsweep.engine.blocks import shape_of
from soilsweep.graph import Node, Program, leaf, rewired
from soilsweep.study.network import Value
from soilsweep.study.space import SCENARIO, Region, Space

_TOLERANCE = 1e-10
# The margin of a case with no result, which does not pass. Finite, or the search could not use it.
_FARTHEST = 40.0


def worst_of(utilisation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The greatest along the first axis, and its position. One with no result is the worst of all."""
    return utilisation.max(axis=0), utilisation.argmax(axis=0)


def _margin(utilisation: np.ndarray) -> np.ndarray:
    """−ln u, which is not negative where a design passes, and more nearly linear in its size than u."""
    with np.errstate(divide="ignore"):
        margin = -np.log(np.maximum(utilisation, 0))
    return np.clip(np.nan_to_num(margin, nan=-_FARTHEST), -_FARTHEST, _FARTHEST)


class _Variant:
    """The checks under one choice of theories, split into what the size leaves as it is and what it moves."""

    def __init__(self, checks: Mapping[int, Node], name: str) -> None:
        fixed: dict[str, Node] = {}

        def cut(node: Node) -> Node | None:
            if name in node.leaves or not node.leaves:
                return None
            fixed[f"_{len(fixed)}"] = node
            return leaf(f"_{len(fixed) - 1}")

        self.moving = Program(rewired(checks, cut))
        self.fixed = Program({key: fixed[key] for key in self.moving.leaves if key != name})


class LeastSize:
    def __init__(self, space: Space, utilisation: Value, name: str, round_to: float | None) -> None:
        self._space, self._name, self._round_to = space, name, round_to
        by_variant = itertools.groupby(utilisation.nodes.items(), key=lambda item: item[0][:-1])
        self._variants = [_Variant({index[-1]: node for index, node in own}, name) for _, own in by_variant]

    def __call__(self, worst: np.ndarray, region: Region) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The size, how it came out, and the check and scenario that govern there, or −1.

        `worst` is the greatest utilisation on the region's grid, with the size as its last axis.
        """
        sizes = self._space.axis(self._name)[:]
        order = np.argsort(sizes)
        margins = _margin(worst)[..., order].reshape(len(self._variants), -1, len(sizes))
        results = [self._solve(*pair, sizes[order], region) for pair in zip(self._variants, margins, strict=True)]
        size, outcome, governing = (np.reshape(own, worst.shape[:-1]) for own in zip(*results, strict=True))
        return size, outcome, governing

    def _solve(
        self, variant: _Variant, margins: np.ndarray, sizes: np.ndarray, region: Region
    ) -> tuple[np.ndarray, ...]:
        outcome, failing, passing = bracket(margins)
        size, governing = np.full(len(margins), np.nan), np.full(len(margins), -1)
        # An infinite end, such as an unlimited backfill, brackets nothing.
        outcome[(outcome == FOUND) & ~np.isfinite(sizes[failing] + sizes[passing])] = UNRESOLVED
        rows = np.flatnonzero(outcome == FOUND)
        if rows.size:
            utilisation = self._utilisation(variant, region)
            ends = np.sort([sizes[failing[rows]], sizes[passing[rows]]], axis=0)
            root = elementwise.find_root(
                lambda size, rows: _margin(utilisation(size, rows).max(axis=0)),
                tuple(ends),
                args=(rows,),
                tolerances={"xrtol": _TOLERANCE, "xatol": _TOLERANCE * 1e-3 * float(np.abs(ends).max())},
            )
            # Of the last two points the one that passes, so that the answer itself does.
            found = np.where(root.f_bracket[0] >= 0, *root.bracket)
            found = np.where(root.f_x == 0, root.x, found)
            if self._round_to:
                found = self._rounded(found, np.sign(passing - failing)[rows], lambda size: utilisation(size, rows))
            worst, at = worst_of(utilisation(found, rows))
            size[rows], governing[rows] = np.where(worst <= 1, found, np.nan), np.where(worst <= 1, at, -1)
            outcome[rows] = np.where(worst <= 1, FOUND, UNRESOLVED)
        return size, outcome, governing

    def _rounded(self, size: np.ndarray, side: np.ndarray, utilisation: Callable[..., np.ndarray]) -> np.ndarray:
        """To the next multiple on the side that passes. An answer that is a multiple already stays, if that passes."""
        assert self._round_to
        steps = side * np.ceil(side * size / self._round_to - 1e-6)
        nearest, following = (np.round(count * self._round_to, 12) for count in (steps, steps + side))
        return np.where(utilisation(nearest).max(axis=0) <= 1, nearest, following)

    def _utilisation(self, variant: _Variant, region: Region) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """A function from the sizes of some rows to their utilisations, [check and scenario, row]."""
        others = {dim: part for dim, part in region.items() if dim not in (self._name, SCENARIO)}
        scenarios = region.get(SCENARIO, slice(0, 1))
        values = variant.fixed(self._space.given({SCENARIO: scenarios, **others}))
        shape = shape_of(others)
        for key, array in values.items():
            if math.prod(array.shape[1:]) > 1:
                array = np.broadcast_to(array, (len(array), *shape))
            values[key] = array.reshape(len(array), -1) if array.ndim else array.reshape(1, 1)

        def utilisation(size: np.ndarray, rows: np.ndarray) -> np.ndarray:
            taken = {key: array.take(rows, axis=1) if array.shape[1] > 1 else array for key, array in values.items()}
            each = variant.moving(taken | {self._name: size})
            return np.concatenate([np.broadcast_to(own, (scenarios.stop, len(size))) for own in each.values()])

        return utilisation
