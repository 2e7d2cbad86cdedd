"""Bearing theories that users write themselves, as NumPy functions."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from dask.tokenize import tokenize

from soilsweep.errors import InputError, suggest
from soilsweep.graph import Node, apply, apply_numpy
from soilsweep.kernels.numerics.arithmetic import degrees
from soilsweep.models.bearing.strip import Solution, Strip
from soilsweep.models.spec import OwnTheories, Theory

FACTORS = ("Nq", "Nc", "Ngamma")
# What a user's factor may depend on, in the user's units, after any reduction for dilation or water.
ARGUMENTS: dict[str, Callable[[Strip], Node]] = {
    "phi": lambda strip: apply(degrees, strip.phi),
    "psi": lambda strip: apply(degrees, strip.psi),
    "c": lambda strip: strip.c,
    "gamma": lambda strip: strip.gamma,
    "B": lambda strip: strip.width,
    "D": lambda strip: strip.wiring["D"],
    "q": lambda strip: strip.q,
}
_NEARLY_ZERO = 1e-7


@dataclass(frozen=True)
class Factor:
    """`function` takes a mapping that holds `names`: some of `ARGUMENTS`, and factors defined earlier."""

    function: Callable[[Mapping[str, np.ndarray]], Any]
    names: Sequence[str]

    def __call__(self, *values: np.ndarray) -> Any:
        return self.function(dict(zip(self.names, values, strict=True)))


def _off_zero(phi: np.ndarray) -> np.ndarray:
    """Lets (Nq − 1) cot φ reach its limit instead of 0/0."""
    return np.where(phi == 0, _NEARLY_ZERO, phi)


@dataclass(frozen=True)
class OwnFactors:
    """The `wire` of a user's theory. Each of `factors` comes after those that it uses."""

    factors: Mapping[str, Factor]

    def __call__(self, strip: Strip) -> Solution:
        nodes = {"phi": apply_numpy(_off_zero, ARGUMENTS["phi"](strip))}
        for name, factor in self.factors.items():
            nodes |= {used: ARGUMENTS[used](strip) for used in factor.names if used not in nodes}
            nodes[name] = apply_numpy(factor, *(nodes[used] for used in factor.names))
        if "Nc" not in nodes:
            strip.wiring.only_without("c")
        return Solution(nodes.get("Nc"), nodes["Nq"], nodes["Ngamma"])


@dataclass(frozen=True)
class PythonFactor:
    """One of the factors that a user's function returns, as (Nc, Nq, Ngamma) or as a dict of them."""

    function: Callable[..., Any]
    name: str

    def __call__(self, values: Mapping[str, np.ndarray]) -> Any:
        try:
            return self._pick(**values)
        except (TypeError, ValueError):
            # A function written with `math` or `if` takes one case at a time.
            return np.vectorize(self._pick, otypes=[float])(**values)

    def _pick(self, **values: Any) -> Any:
        result = self.function(**values)
        if isinstance(result, Mapping) and self.name in result:
            return result[self.name]
        if isinstance(result, tuple | list) and len(result) == 3:
            return result[("Nc", "Nq", "Ngamma").index(self.name)]
        raise InputError(f"your theory returns no {self.name}", "Return (Nc, Nq, Ngamma), or a dict of them.")


def _from_expressions(factors: Mapping[str, tuple[Callable[..., Any], Sequence[str]]]) -> OwnFactors:
    return OwnFactors({name: Factor(*factor) for name, factor in factors.items()})


OWN_THEORIES = OwnTheories(tuple(ARGUMENTS), FACTORS, required=("Nq", "Ngamma"), wire=_from_expressions)


def python_theory(function: Callable[..., Any], source: str) -> Theory:
    signature = inspect.signature(function).parameters
    for name, parameter in signature.items():
        if name not in ARGUMENTS and parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD:
            raise InputError(f"a theory cannot take the argument {name!r}", suggest(name, ARGUMENTS))
    names = tuple(name for name in signature if name in ARGUMENTS)
    factors = {factor: Factor(PythonFactor(function, factor), names) for factor in FACTORS}
    return Theory(
        OwnFactors(factors), f"a Python function of {', '.join(names)}", source, cost=10, revision=tokenize(function)
    )
