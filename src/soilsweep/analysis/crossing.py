"""Where a requirement starts to be met: between which points of a sweep, and then exactly."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from soilsweep.graph import Program, apply_many, leaf
from soilsweep.kernels.numerics import passing

OUTCOMES = ("found", "met_everywhere", "never_met", "unresolved")
FOUND, MET_EVERYWHERE, NEVER_MET, UNRESOLVED = range(4)
# After this many steps every other one halves the bracket, so that the search surely ends.
_PATIENCE, _MOST_STEPS = 12, 200
_STATE = ("x1", "f1", "x2", "f2", "trial")


def _program(kernel: Any, inputs: Sequence[str], outputs: Sequence[str]) -> Program[str]:
    return Program(dict(zip(outputs, apply_many(kernel, *map(leaf, inputs)), strict=True)))


_START = _program(passing.first_trial, ("x1", "used1", "x2", "used2"), ("f1", "f2", "trial"))
_STEP = _program(passing.narrow, (*_STATE, "used", "least_size", "must_halve"), (*_STATE, "done"))


def bracket(meets: np.ndarray, misses: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each column, the outcome, and the neighbouring rows that miss and meet the target.

    The crossing is the one beyond which every value meets the target, as far as that is known.
    """
    count = len(meets)
    places = np.arange(1, count + 1, dtype=np.min_scalar_type(-count - 2))[:, None]

    def ends(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and the last row that is set; `count` and −1 if there is none."""
        return count - (flags * places[::-1]).max(axis=0), (flags * places).max(axis=0) - 1

    (first_meet, last_meet), (first_miss, last_miss) = ends(meets), ends(misses)
    rising = last_meet > last_miss
    falling = ~rising & (first_meet < first_miss)
    failing = np.where(rising, last_miss, np.where(falling, first_miss, first_meet - 1))
    outcome = np.full(len(failing), UNRESOLVED, np.int8)
    outcome[(last_meet >= 0) & (last_miss >= 0)] = FOUND
    outcome[misses.all(axis=0)], outcome[meets.all(axis=0)] = NEVER_MET, MET_EVERYWHERE
    return outcome, failing.clip(0, count - 1), (failing + 1 - 2 * falling.view(np.int8)).clip(0, count - 1)


def not_found(variable: str, outcome: np.ndarray, reasons: Mapping[int, str]) -> Counter[str]:
    """A warning for each outcome that leaves `variable` without a value, with its count."""
    sentence = f"{variable} is NaN in {{}} of the cases, as "
    return +Counter({f"{sentence}{words}.": int((outcome == code).sum()) for code, words in reasons.items()})


def refine(
    utilisation: Callable[[np.ndarray, np.ndarray], np.ndarray],
    rows: np.ndarray,
    sizes: tuple[np.ndarray, np.ndarray],
    used: tuple[np.ndarray, np.ndarray],
) -> tuple[np.ndarray, np.ndarray]:
    """Narrows each row's two sizes, of which one passes, to a failing and a passing size that all but agree."""
    ends = {"x1": sizes[0], "x2": sizes[1]}
    state = ends | _START(ends | {"used1": used[0], "used2": used[1]})
    # So that an answer of zero has a tolerance too.
    state["least_size"] = 1e-3 * np.abs(sizes[1] - sizes[0])
    failing, passes, going = np.empty(len(rows)), np.empty(len(rows)), np.arange(len(rows))
    for step in range(_MOST_STEPS):
        state["used"] = utilisation(state["trial"], rows)
        state |= _STEP(state | {"must_halve": float(step > _PATIENCE and step % 2)})
        done = state["done"] > 0
        # Rows that are done leave at once, as a case may be dear.
        if done.any():
            ended, left = np.flatnonzero(done), np.flatnonzero(~done)
            x1, x2, first_passes = state["x1"][ended], state["x2"][ended], state["f1"][ended] >= 0
            failing[going[ended]], passes[going[ended]] = np.where(first_passes, x2, x1), np.where(first_passes, x1, x2)
            state, rows, going = {key: state[key][left] for key in (*_STATE, "least_size")}, rows[left], going[left]
            if not left.size:
                return failing, passes
    raise AssertionError("halving ends sooner")
