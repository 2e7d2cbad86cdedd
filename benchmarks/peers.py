"""Against the strongest peer, and against the limit that memory sets."""

from collections.abc import Iterator
from pathlib import Path

import numba
import numpy as np
from numpy.testing import assert_allclose

import soilsweep
from benchmarks.gains import MONTE_CARLO
from benchmarks.harness import Row, best_times, faster, slower
from benchmarks.kernels import FOOTING, WALL, scattered


@numba.njit(parallel=True)
def _streamed(phi: np.ndarray, c: np.ndarray, gamma: np.ndarray, B: np.ndarray, D: np.ndarray, out: np.ndarray) -> None:
    for i in numba.prange(len(out)):
        out[i] = phi[i] + c[i] + gamma[i] + B[i] + D[i]


def _groundhog(phi: np.ndarray, c: np.ndarray, gamma: np.ndarray, B: np.ndarray, D: np.ndarray) -> np.ndarray:
    from groundhog.shallowfoundations.capacity import nq_frictionangle_sand

    # Its Nγ would call its Nq with validation, which takes no array.
    Nq = nq_frictionangle_sand(phi, validate=False)["Nq [-]"]
    Ngamma = 2 * (Nq + 1) * np.tan(np.radians(phi))
    return c * (Nq - 1) / np.tan(np.radians(phi)) + gamma * (D * Nq + B * Ngamma / 2)


def measure(folder: Path) -> Iterator[Row]:
    from benchmarks import with_jax

    footings, walls, samples = scattered(FOOTING, 10**7), scattered(WALL, 10**6), MONTE_CARLO["reliability"]["samples"]

    def qu() -> np.ndarray:
        return soilsweep.bearing("vesic", outputs="qu", **footings)["qu"].values

    for job, count, ours, forms, tolerance in (
        ("`vesic` qu", 10**7, qu, with_jax.footings(footings), {"rtol": 1e-11}),
        (
            "plain wall, `Ea`",
            10**6,
            lambda: soilsweep.wall(outputs="Ea", **walls)["Ea"],
            with_jax.walls(walls),
            {"atol": 0.05},
        ),
        (
            "Monte Carlo, one design, per sample",
            samples,
            lambda: soilsweep.run(MONTE_CARLO)["pf"],
            with_jax.monte_carlos(samples),
            {"rtol": 0.04},
        ),
    ):
        for form in forms:
            assert_allclose(form(), ours(), **tolerance)
        own, *theirs = best_times(ours, *forms, pause=0.1)
        yield faster(job, own / count, "JAX", min(theirs) / count)
    assert_allclose(_groundhog(**footings), qu(), rtol=1e-11)
    own, theirs = best_times(qu, lambda: _groundhog(**footings), repeats=3)
    yield faster("`vesic` qu", own / 10**7, "groundhog on arrays, unvalidated, one core", theirs / 10**7)
    own, least = best_times(qu, lambda: _streamed(**footings, out=np.empty(10**7)), repeats=15, pause=0.05)
    yield slower("`vesic` qu", own / 10**7, "a loop that only adds the inputs", least / 10**7)
