"""The grid-search maximiser over the angle of a slip plane.

It works in u = x / (1 + |x|), with x = tan θ: u is nearly proportional to θ, and needs no trigonometry.
"""

import math
from typing import Any

from soilsweep.kernels.numerics.elementary import clip
from soilsweep.kernels.numerics.jit import Rows, formula, tiled
from soilsweep.kernels.numerics.rows import case_at

# The last step is 2⁻²⁶ of the range, 2 × 10⁻⁶ degrees at most. Rounding hides anything finer.
_RESOLUTION = 26


@formula
def to_search_scale(x: float) -> float:
    """u = x / (1 + |x|)."""
    x = clip(x, -1e12, 1e12)
    return x / (1 + abs(x))


@formula
def from_search_scale(u: float) -> float:
    """x = u / (1 − |u|)."""
    return u / (1 - abs(u))


def grid_search(name: str, profile: Any, coarse_halvings: int) -> Any:
    """A kernel, to be bound to `name` beside `profile`, that maximises `profile(u, *case)`.

    Its inputs are the ends of the range in x, then the case. Its outputs are the maximum and its x,
    then two scratch rows. An empty range gives −∞.
    """
    intervals = 2**coarse_halvings

    def search(count: int, inputs: Rows, outputs: Rows) -> None:
        cases = inputs[2:]
        best, at, low, high = outputs
        for i in range(count):
            low[i], high[i] = to_search_scale(inputs[0][i]), to_search_scale(inputs[1][i])
            best[i], at[i] = -math.inf, low[i]
        for point in range(intervals + 1):
            for i in range(count):
                u = low[i] + (high[i] - low[i]) * (point / intervals)
                value, top, top_at = profile(u, *case_at(cases, i)), best[i], at[i]
                best[i], at[i] = (value, u) if value > top else (top, top_at)
        share = 1 / intervals
        for _ in range(_RESOLUTION - coarse_halvings):
            share *= 0.5
            for i in range(count):
                step, case, top, top_at = share * (high[i] - low[i]), case_at(cases, i), best[i], at[i]
                left, right = max(top_at - step, low[i]), min(top_at + step, high[i])
                on_left, on_right = profile(left, *case), profile(right, *case)
                top, top_at = (on_left, left) if on_left > top else (top, top_at)
                best[i], at[i] = (on_right, right) if on_right > top else (top, top_at)
        for i in range(count):
            best[i], at[i] = best[i] if high[i] > low[i] else -math.inf, from_search_scale(at[i])

    search.__module__, search.__name__ = profile.__module__, name
    return tiled(outputs=4, inputs=("low", "high", *profile.input_names[1:]))(search)
