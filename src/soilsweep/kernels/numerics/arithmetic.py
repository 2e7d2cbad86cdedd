"""Steps too small to belong to any theory."""

import math

from soilsweep.kernels.numerics.jit import formula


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


@formula
def is_equal(first: float, second: float) -> float:
    return 1.0 if first == second else 0.0


@formula
def differs(first: float, second: float) -> float:
    return 1.0 if first != second else 0.0


@formula
def choose_by(test: float, if_so: float, otherwise: float) -> float:
    return if_so if test else otherwise
