"""The decorators that make a kernel.

A kernel may be handed any float, NaN and infinity among them: bad cells are flagged afterwards, not
filtered beforehand. It must then return, without raising, hanging or indexing outside an array.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

Pair = tuple[float, float]
Triple = tuple[float, float, float]
# A tuple of pointers, one per input or output of a tiled kernel, each to that value for every case.
Rows = Any

# Cases that go through a search together, where each needs its own number of steps: one vector of AVX-512.
LANES = 8

# Full fastmath would assume away NaN and infinity, and let results depend on the vector width.
OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy"}


def formula(function: F) -> F:
    """A function of one case, inlined into its callers so that the loop over cases vectorises.

    As a step of a model it takes floats only, and its return annotation (`float` or a tuple of
    floats) tells how many values it gives. It vectorises if it has no loop and calls only other
    formulas, `math.sqrt`, `abs`, `min`, `max` and `elementary`.
    """
    return cast(F, numba.njit(forceinline=True, no_cfunc_wrapper=True, **OPTIONS)(function))


def solver(function: F) -> F:
    """Like `formula`, but not inlined: for long iterative code, which would not vectorise anyway."""
    return cast(F, numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)(function))


def routine(function: F) -> F:
    """Code that only calls solvers. It is pasted into its caller, or they would all be compiled once more for it."""
    return cast(F, numba.njit(inline="always", **OPTIONS)(function))


def tiled(outputs: int) -> Callable[[F], F]:
    """A function `(count, inputs, outputs)` of many cases at once.

    An iteration vectorises only when the cases are its inner loop. `case_at` reads one case.
    """

    def decorate(function: F) -> F:
        compiled: Any = solver(function)
        compiled.tile_outputs = outputs
        return cast(F, compiled)

    return decorate


@intrinsic
def case_at(typing_context: Any, rows: Any, index: Any) -> Any:
    """The tuple `(row[index] for row in rows)`."""
    result = types.UniTuple(types.float64, len(rows))

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointers = [builder.extract_value(args[0], k) for k in range(len(rows))]
        values = [builder.load(builder.gep(pointer, [args[1]])) for pointer in pointers]
        return context.make_tuple(builder, result, values)

    return result(rows, types.intp), generate


@intrinsic
def store_at(typing_context: Any, rows: Any, index: Any, values: Any) -> Any:
    """Write a kernel's result, a number or a tuple of them, at `index` of each row."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        several = isinstance(values, types.BaseTuple)
        results = cgutils.unpack_tuple(builder, args[2]) if several else [args[2]]
        for k, (result, kind) in enumerate(zip(results, values if several else [values], strict=True)):
            target = builder.gep(builder.extract_value(args[0], k), [args[1]])
            builder.store(context.cast(builder, result, kind, types.float64), target)
        return context.get_dummy_value()

    return types.void(rows, types.intp, values), generate


@intrinsic(prefer_literal=True)
def rows_of(typing_context: Any, table: Any, first: Any, count: Any) -> Any:
    """The tuple `table[first : first + count]`, for a constant count and a table of `LANES` columns.

    The compiler then knows how far apart the rows lie, which it must to vectorise a loop that uses many.
    """
    result = types.UniTuple(types.CPointer(types.float64), count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(table)(context, builder, args[0]).data
        start = builder.gep(data, [builder.mul(args[1], args[1].type(LANES))])
        pointers = [builder.gep(start, [args[1].type(k * LANES)]) for k in range(len(result))]
        return context.make_tuple(builder, result, pointers)

    return result(table, types.intp, count), generate


@intrinsic(prefer_literal=True)
def scratch_rows(typing_context: Any, count: Any) -> Any:
    """A constant number of rows of `LANES` values, on the stack, where no other row can overlap them."""
    result = types.UniTuple(types.CPointer(types.float64), count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        double = context.get_value_type(types.float64)
        rows = [cgutils.alloca_once(builder, double, size=LANES) for _ in range(len(result))]
        return context.make_tuple(builder, result, rows)

    return result(count), generate
