"""Standard normal samples that depend on a seed and their own index alone, whoever asks for them."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from soilsweep.graph import Program, apply_many, leaf
from soilsweep.kernels.numerics.jit import IS_COMPILED
from soilsweep.kernels.numerics.normal import box_muller
from soilsweep.kernels.numerics.sfc64 import fill_side_by_side

# Samples that share one generator. Changing it would change the result of every seed.
CHUNK = 2**14
MAX_SOBOL = 2**32
_SIDE_BY_SIDE = 8
# Few enough that Python's share stays small, and enough to fit the cache.
_PIECES = 2
_NORMALS = Program(dict(enumerate(apply_many(box_muller, leaf("first"), leaf("second")))))


def generator(seed: int, *key: int) -> np.random.Generator:
    """Different keys give independent numbers."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


class Stream:
    """`total` samples of `variables` independent standard normals."""

    def __init__(self, seed: int, variables: int, total: int) -> None:
        self.seed, self.variables, self.total = seed, variables, total

    def normals(self, start: int, stop: int) -> np.ndarray:
        """Samples `start` to `stop`, with the variable as the first axis."""
        chunks = range(start // CHUNK, -(-stop // CHUNK))
        samples = np.empty((self.variables, len(chunks) * CHUNK))
        for k, chunk in enumerate(chunks):
            self._fill(chunk, samples[:, k * CHUNK : (k + 1) * CHUNK])
        return samples[:, start % CHUNK :][:, : stop - start]

    def in_any_order(self, start: int, stop: int) -> Iterator[np.ndarray]:
        """The same samples in a few arrays, for a count. Whole chunks are then drawn side by side."""
        chunks = range(start // CHUNK, stop // CHUNK)
        if len(chunks) < _SIDE_BY_SIDE or start % CHUNK or not IS_COMPILED:
            yield self.normals(start, stop)
            return
        from soilsweep.graph.cache import compiled_once

        states = [self._generator(0, chunk).bit_generator.state["state"]["state"] for chunk in chunks]
        uniforms = np.empty((self.variables * CHUNK, len(chunks)))
        compiled_once(fill_side_by_side, "void(uint64[:, ::1], float64[:, ::1])")(np.transpose(states).copy(), uniforms)
        for first, second in np.array_split(uniforms.reshape(2, self.variables, -1), _PIECES, axis=-1):
            yield from _NORMALS({"first": first, "second": second}).values()
        if stop % CHUNK:
            yield self.normals(chunks.stop * CHUNK, stop)

    def _generator(self, *key: int) -> np.random.Generator:
        return generator(self.seed, *key)

    def _fill(self, chunk: int, samples: np.ndarray) -> None:
        first, second = self._generator(0, chunk).random((2, self.variables, CHUNK // 2))
        normals = _NORMALS({"first": first, "second": second})
        samples[:, : CHUNK // 2], samples[:, CHUNK // 2 :] = normals[0], normals[1]


class LatinHypercube(Stream):
    """Strata are dealt by a keyed shuffle of the index, so that no permutation has to be held."""

    def _fill(self, chunk: int, samples: np.ndarray) -> None:
        indices = np.arange(chunk * CHUNK, min((chunk + 1) * CHUNK, self.total), dtype=np.uint64)
        within = self._generator(0, chunk).uniform(1e-3 / CHUNK, 1 - 1e-3 / CHUNK, samples.shape)[:, : len(indices)]
        for variable, row in enumerate(samples):
            keys = self._generator(1, variable).integers(2**63, size=6, dtype=np.uint64)
            shares = (self._shuffled(indices, keys) + within[variable]) / self.total
            row[: len(indices)] = special.ndtri(np.minimum(shares, np.nextafter(1, 0)))

    def _shuffled(self, indices: np.ndarray, keys: np.ndarray) -> np.ndarray:
        """A Feistel network permutes a power of four. Repeating it on whatever lands too high permutes `total`."""
        bits = max(((self.total - 1).bit_length() + 1) // 2, 1)
        strata, pending = indices.copy(), np.arange(len(indices))
        while pending.size:
            left, right = strata[pending] >> bits, strata[pending] & ((1 << bits) - 1)
            for key in keys:
                mixed = (right + key) * np.uint64(0x9E3779B97F4A7C15)
                mixed = (mixed ^ (mixed >> 31)) * np.uint64(0xBF58476D1CE4E5B9)
                left, right = right, left ^ (mixed >> (64 - bits))
            strata[pending] = (left << bits) | right
            pending = pending[strata[pending] >= self.total]
        return strata


class Sobol(Stream):
    """scipy's scrambled sequence, with random access.

    A point is linear in the bits of its index under exclusive or, so the first chunk and the points at
    powers of two give all the others.
    """

    def __init__(self, seed: int, variables: int, total: int) -> None:
        from scipy.stats import qmc

        super().__init__(seed, variables, total)
        engine = qmc.Sobol(variables, bits=32, rng=self._generator(2))
        self._first = (engine.random(CHUNK).T * MAX_SOBOL).astype(np.uint32)
        self._jumps = []
        for bit in range((-(-total // CHUNK) - 1).bit_length()):
            engine.fast_forward((CHUNK << bit) - engine.num_generated)
            self._jumps.append((engine.random(1)[0] * MAX_SOBOL).astype(np.uint32) ^ self._first[:, 0])

    def opening(self, count: int) -> np.ndarray:
        """The first few samples, without the cost of a whole chunk."""
        return _normal(self._first[:, :count])

    def _fill(self, chunk: int, samples: np.ndarray) -> None:
        points = self._first.copy()
        for bit, jump in enumerate(self._jumps):
            if chunk >> bit & 1:
                points ^= jump[:, None]
        samples[:] = _normal(points)


def _normal(points: np.ndarray) -> np.ndarray:
    return np.asarray(special.ndtri((points + 0.5) / MAX_SOBOL))


STREAMS = {"random": Stream, "lhs": LatinHypercube, "sobol": Sobol}
