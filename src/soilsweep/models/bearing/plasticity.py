"""The theories that come from plasticity: the exact solution, and Soubra's upper bound."""

from dataclasses import replace
from typing import Any

from soilsweep.graph import apply
from soilsweep.kernels.footing import characteristics, exact, multiblock
from soilsweep.models.bearing.strip import Solution, Strip


def _solution(strip: Strip, ngamma: Any, capacity: Any) -> Solution:
    Nc, Nq = strip.prandtl
    rough = float(strip.rough)
    return Solution(Nc, Nq, apply(ngamma, strip.phi, rough), lambda *terms: apply(capacity, strip.phi, *terms, rough))


def interpolated(strip: Strip) -> Solution:
    return _solution(strip, exact.exact_ngamma, exact.exact_capacity)


def direct(strip: Strip) -> Solution:
    return _solution(strip, characteristics.direct_ngamma, characteristics.direct_capacity)


def superposed(strip: Strip) -> Solution:
    return replace(interpolated(strip), capacity=None)


def soubra(strip: Strip) -> Solution:
    Nc, Nq = strip.prandtl
    return Solution(Nc, Nq, apply(multiblock.soubra_ngamma, strip.phi))
