"""The decorators that make a kernel.

A kernel may be handed any float, NaN and infinity among them: bad cells are flagged afterwards, not
filtered beforehand. It must then return, without raising, hanging or indexing outside an array.

With NUMBA_DISABLE_JIT=1 every kernel runs as plain Python, for a debugger or for coverage.
"""

import functools
import inspect
import math
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

Pair = tuple[float, float]
Triple = tuple[float, float, float]
# A tuple of pointers, one per input or output of a tiled kernel, each to that value for every case.
Rows = Any

IS_COMPILED = not numba.config.DISABLE_JIT
# Full fastmath would assume away NaN and infinity, and let results depend on the vector width.
OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy"}
# Where compiled code gives NaN or infinity, Python's own floats and functions raise. NumPy's do not.
_QUIET_MATH = SimpleNamespace(
    **vars(math) | {name: getattr(np, name) for name in ("sqrt", "log", "exp", "asin", "acos")}
)


def _in_python(function: Any) -> Any:
    if function.__globals__.get("math") is math:
        function.__globals__["math"] = _QUIET_MATH

    @functools.wraps(function)
    def with_numpy_floats(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*(np.float64(value) if type(value) is float else value for value in arguments))

    return with_numpy_floats


def _kernel(function: F, is_vectorised: bool = False, **options: Any) -> F:
    kernel = numba.njit(**options, **OPTIONS)(function) if IS_COMPILED else _in_python(function)
    kernel.input_names = tuple(inspect.signature(function).parameters)
    kernel.is_vectorised = is_vectorised
    kernel.returns = function.__annotations__.get("return")
    return cast(F, kernel)


def formula(function: F) -> F:
    """A function of one case, inlined into its callers so that the loop over cases vectorises.

    As a step of a model it takes floats only, and its return annotation (`float` or a tuple of
    floats) tells how many values it gives. It vectorises if it has no loop and calls only other
    formulas, `math.sqrt`, `abs`, `min`, `max` and `elementary`.
    """
    return _kernel(function, is_vectorised=True, forceinline=True, no_cfunc_wrapper=True)


def solver(function: F) -> F:
    """Like `formula`, but not inlined: for long iterative code, which would not vectorise anyway."""
    return _kernel(function, nogil=True, no_cfunc_wrapper=True)


def routine(function: F) -> F:
    """Code that only calls solvers. It is pasted into its caller, or they would all be compiled once more for it."""
    return _kernel(function, inline="always")


def tiled(outputs: int, inputs: Sequence[str] = (), is_vectorised: bool = True) -> Callable[[F], F]:
    """A function `(count, inputs, outputs)` of many cases at once. `inputs` names them, if they are many.

    An iteration vectorises only when the cases are its inner loop. `rows.case_at` reads one case.
    """

    def decorate(function: F) -> F:
        compiled: Any = solver(function)
        compiled.tile_outputs, compiled.input_names = outputs, tuple(inputs)
        compiled.is_vectorised = is_vectorised
        return cast(F, compiled)

    return decorate


def machine_code(meaning: Callable[..., Any], prefer_literal: bool = False) -> Callable[[Any], Any]:
    """Instructions that are generated directly. `meaning` is the same in Python, and serves without the compiler."""
    return intrinsic(prefer_literal=prefer_literal) if IS_COMPILED else lambda generator: meaning
