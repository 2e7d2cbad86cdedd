"""Where along a sweep a requirement starts to be met. Sizing for β and for checks both ask this."""

import numpy as np

OUTCOMES = ("found", "met_everywhere", "never_met", "unresolved")
FOUND, MET_EVERYWHERE, NEVER_MET, UNRESOLVED = range(4)


def bracket(excess: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row, the outcome, and the neighbours that miss and meet the target.

    The crossing is the one beyond which every value meets the target, as far as that is known.
    """
    meets, misses, last = excess >= 0, excess < 0, excess.shape[1] - 1
    first_miss, last_miss = misses.argmax(axis=1), last - misses[:, ::-1].argmax(axis=1)
    first_meet, last_meet = meets.argmax(axis=1), last - meets[:, ::-1].argmax(axis=1)
    rising, falling = last_meet > last_miss, first_meet < first_miss
    failing = np.select([rising, falling], [last_miss, first_miss], first_meet - 1)
    meeting = np.select([rising, falling], [last_miss + 1, first_miss - 1], first_meet)
    conditions = [meets.all(axis=1), misses.all(axis=1), meets.any(axis=1) & misses.any(axis=1)]
    outcome = np.select(conditions, [MET_EVERYWHERE, NEVER_MET, FOUND], UNRESOLVED)
    return outcome, np.clip(failing, 0, last), np.clip(meeting, 0, last)
