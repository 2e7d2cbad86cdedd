"""Probabilities of failure by sampling: plain Monte Carlo, and about the design point."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from soilsweep.analysis.design_point import DesignPoints
from soilsweep.analysis.form import UNCONVERGED, Form
from soilsweep.analysis.response import Analysis, Grid, stacked
from soilsweep.analysis.streams import CHUNK, Stream
from soilsweep.engine.blocks import BLOCK_CASES, shape_of
from soilsweep.engine.phase import Part, Sink, Totals
from soilsweep.study.sections import Reliability

Z_95 = float(special.ndtri(0.975))
_UNDEFINED = "The limit state has no value in {} of the samples. They are counted as failures."
_NO_FAILURES = "No sample failed for {} of the designs. Their pf is not 0, but below pf_high."
_TOO_FEW = "target_cov was not reached for {} of the designs. Raise samples, or use method importance."


def _failed(margins: Sequence[np.ndarray], counts: Counter[str]) -> np.ndarray:
    """A series system fails with its weakest member. NaN is never taken for safe."""
    least = functools.reduce(np.minimum, margins)
    failed = ~(least >= 0)
    if np.isnan(least.min(initial=0)):
        counts[_UNDEFINED] += int(np.isnan(least).sum())
    return failed


class _Sampled(Analysis):
    """Totals are the count of samples, the sum of their weights in failure, and the sum of its squares."""

    settings: Reliability

    def sample(self, seed: int, default_samples: int, per_step: int, variables: int) -> None:
        self.samples, self._per_step = self.settings.samples or default_samples, per_step
        self.stream = Stream(seed, variables, self.samples)
        self.steps, self.cases = math.ceil(self.samples / per_step), self.grid.count * self.samples
        for end, word in (("low", "lower"), ("high", "upper")):
            self.declare(f"pf_{end}", f"{word} end of the 95% interval of pf", "p_f")
            self.declare(f"beta_{end}", f"{word} end of the 95% interval of beta", "β")
        self.declare("samples_used", "samples behind pf", dtype=np.int64)

    def span(self, step: int) -> tuple[int, int]:
        return step * self._per_step, min((step + 1) * self._per_step, self.samples)

    def _precise(self, totals: Totals) -> np.ndarray:
        if not self.settings.target_cov:
            return np.zeros(totals["sum"].shape, bool)
        with np.errstate(all="ignore"):
            variance = totals["squares"] / totals["sum"] ** 2 - 1 / totals["samples"]
        return np.asarray(variance <= self.settings.target_cov**2)

    def combine(self, earlier: Totals, later: Totals) -> Totals:
        # Each design stops on its own, so that its result does not depend on its neighbours in the block.
        going = ~self._precise(earlier)
        return earlier | {name: earlier[name] + going * later[name] for name in ("samples", "sum", "squares")}

    def enough(self, totals: Totals) -> bool:
        return bool((self._precise(totals) | np.isnan(totals["sum"])).all())

    def conclude(self, group: int, totals: Totals, pf: np.ndarray, low: np.ndarray, high: np.ndarray) -> Part:
        results = {**totals, "pf": pf, "pf_low": low, "pf_high": high, "samples_used": totals["samples"]}
        results |= {name: -special.ndtri(p) for name, p in (("beta", pf), ("beta_low", high), ("beta_high", low))}
        imprecise = int((~self._precise(totals)).sum()) if self.settings.target_cov else 0
        return Part(self.writes(group, results), counts=+Counter({_TOO_FEW: imprecise}))


class MonteCarlo(_Sampled):
    def __init__(self, grid: Grid, settings: Reliability, seed: int, block_size: int | None) -> None:
        room = max(BLOCK_CASES / grid.cost / CHUNK, 1)
        super().__init__(grid, "reliability", room, block_size)
        self.settings = settings
        self.declare("pf", "probability of failure", "p_f")
        self.declare("beta", "reliability index", "β")
        self.sample(seed, 10**6, CHUNK * (4 if settings.target_cov or grid.cost > 50 else 32), len(grid.random))

    def compute(self, group: int, step: int) -> Part:
        shape, (start, stop) = shape_of(self.blocks[group]), self.span(step)
        designs, counts = self.grid.designs(self.blocks[group]), Counter[str]()
        failures = np.zeros((len(self.grid.responses), math.prod(shape)), np.int64)
        batch = CHUNK * max(8 // math.prod(shape), 1)
        for first in range(start, stop, batch):
            u = self.stream.normals(first, min(first + batch, stop))
            values = designs.at(u)
            for row, response in zip(failures, self.grid.responses, strict=True):
                failed = _failed(response(values, (*shape, u.shape[1]), counts), counts)
                row += [np.count_nonzero(design) for design in failed.reshape(len(row), -1)]
        totals = {"samples": np.full_like(failures, stop - start), "sum": failures, "squares": failures}
        return Part(totals=totals, counts=counts)

    def finish(self, group: int, totals: Totals, sink: Sink) -> Part:
        """The interval is Clopper and Pearson's."""
        failures, samples = totals["sum"], totals["samples"]
        low = np.where(failures > 0, special.betaincinv(failures, samples - failures + 1, 0.025), 0.0)
        high = np.where(failures < samples, special.betaincinv(failures + 1, samples - failures, 0.975), 1.0)
        part = self.conclude(group, totals, failures / samples, low, high)
        part.counts += Counter({_NO_FAILURES: int((failures == 0).sum())})
        return part


class ImportanceSampling(_Sampled, Form):
    """Unit normals about the design point of each limit state, in shares that follow their probabilities."""

    def __init__(self, grid: Grid, settings: Reliability, seed: int, block_size: int | None) -> None:
        Form.__init__(self, grid, settings, block_size, designs_per_group=max(32 / grid.cost, 1))
        # One more normal picks the limit state.
        self.sample(seed, 2 * CHUNK, CHUNK * (1 if settings.target_cov else 8), len(grid.random) + 1)

    def compute(self, group: int, step: int) -> Part:
        shape, (start, stop) = shape_of(self.blocks[group]), self.span(step)
        designs, counts = self.grid.designs(self.blocks[group]).flat(shape), Counter[str]()
        results = []
        for response in self.grid.responses:
            result, points = self.analyse(designs, response, math.prod(shape))
            rows = np.flatnonzero(result["converged"])
            # Where the median design fails, it is survival that is rare, and that is sampled.
            survival = np.min([point.beta for point in points], axis=0) < 0
            sums = np.where(result["converged"], 0.0, np.full((2, 1), np.nan))
            draw, solved = _mixture(points, rows, survival[rows]), designs.take(rows)
            for first in range(start, stop, CHUNK) if rows.size else ():
                u, weight = draw(self.stream.normals(first, min(first + CHUNK, stop)))
                weight *= _failed(response(solved.at(u), weight.shape, counts), counts) != survival[rows, None]
                sums[:, rows] += weight.sum(axis=1), np.square(weight).sum(axis=1)
            totals = {"samples": result["converged"] * (stop - start), "sum": sums[0], "squares": sums[1]}
            results.append(result | totals | {"survival": survival})
        return Part(totals=stacked(results), counts=counts)

    def finish(self, group: int, totals: Totals, sink: Sink) -> Part:
        with np.errstate(all="ignore"):
            mean = np.where(totals["sum"] > 0, totals["sum"], np.nan) / totals["samples"]
            error = Z_95 * np.sqrt((totals["squares"] / totals["samples"] - mean**2) / (totals["samples"] - 1))
        pf = np.where(totals["survival"], 1 - mean, mean)
        totals = totals | {"converged": ~np.isnan(pf)}
        part = self.conclude(group, totals, *np.clip([pf, pf - error, pf + error], 0, 1))
        part.counts += Counter({UNCONVERGED: int(np.isnan(pf).sum())})
        return part


def _mixture(
    points: Sequence[DesignPoints], rows: np.ndarray, survival: np.ndarray
) -> Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]:
    """A function from standard normals to points [variable, row, sample] and their weights."""
    betas = np.array([point.beta[rows] for point in points])
    centres = np.array([point.u[:, rows] for point in points])[..., None]
    weakest = betas == betas.min(axis=0)
    # A tenth is shared equally, in case FORM has misjudged a limit state.
    shares = 0.9 * special.softmax(special.log_ndtr(-betas), axis=0) + 0.1 / len(points)
    shares = np.where(survival, weakest / weakest.sum(axis=0), shares)[..., None]

    def draw(normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        u = centres[0] + normals[:-1, None, :]
        for centre, threshold in zip(
            centres[1:], special.ndtri(np.minimum(np.cumsum(shares, axis=0), 1)), strict=False
        ):
            u = np.where(normals[-1] > threshold, centre + normals[:-1, None, :], u)
        with np.errstate(over="ignore"):
            density = sum(
                share * np.exp(np.minimum(sum(centre * u) - 0.5 * sum(centre**2), 700))
                for share, centre in zip(shares, centres, strict=True)
            )
        return u, np.asarray(1 / density)

    return draw
