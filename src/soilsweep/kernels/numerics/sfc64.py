"""NumPy's generator SFC64 (by Chris Doty-Humphrey), for many streams side by side, which vectorises."""

import numpy as np


def fill_side_by_side(states: np.ndarray, uniforms: np.ndarray) -> None:
    """Column k of `uniforms` gets what `Generator.random` draws from the four words in column k of `states`."""
    a, b, c, counter = states[0], states[1], states[2], states[3]
    for draw in range(len(uniforms)):
        for k in range(uniforms.shape[1]):
            middle, last = b[k], c[k]
            word = a[k] + middle + counter[k] + np.uint64(draw)
            a[k], b[k] = middle ^ (middle >> np.uint64(11)), last + (last << np.uint64(3))
            c[k] = ((last << np.uint64(24)) | (last >> np.uint64(40))) + word
            uniforms[draw, k] = np.int64(word >> np.uint64(11)) * 2.0**-53
