"""Steps too small to belong to any theory."""

import math

from soilsweep.kernels.jit import formula


@formula
def product(first: float, second: float) -> float:
    return first * second


@formula
def quotient(first: float, second: float) -> float:
    return first / second


@formula
def difference(first: float, second: float) -> float:
    return first - second


@formula
def degrees(angle: float) -> float:
    return angle * (180 / math.pi)


@formula
def larger(first: float, second: float) -> float:
    return max(first, second)


@formula
def is_below(first: float, second: float) -> float:
    return 1.0 if first < second else 0.0
