"""The value of a swept parameter at which β just reaches a target."""

import math

import numpy as np

from soilsweep.analysis.crossing import FOUND, MET_EVERYWHERE, NEVER_MET, OUTCOMES, UNRESOLVED, bracket, not_found
from soilsweep.analysis.designs import Designs
from soilsweep.analysis.reliability.form import Form
from soilsweep.analysis.reliability.margins import LimitStates
from soilsweep.analysis.response import Analysis
from soilsweep.engine.blocks import Blocks, shape_of
from soilsweep.engine.phase import Part, Phase, Sink, Totals, Variable, Write
from soilsweep.models.spec import flag_attrs
from soilsweep.study.space import Region

_REFINEMENTS = 5


class Sizing(Phase):
    """Reads β back from the result, so it runs on the writer. FORM and SORM refine between grid points."""

    light = True

    def __init__(self, reliability: Analysis, name: str, target: float, refine: bool) -> None:
        self._analysis, self._name, self._target = reliability, name, target
        self._form = reliability if refine and isinstance(reliability, Form) else None
        grid = reliability.grid
        others = {dim: size for dim, size in grid.sizes.items() if dim != name}
        self._blocks = Blocks(others, min(2**20 // grid.sizes[name], int(4096 / grid.cost)))
        self.groups, dims = len(self._blocks), (*grid.options, *others)
        attrs = {key: text for key, text in grid.space.attrs(name).items() if key != "symbol"}
        self.variables = {
            f"{name}_required": Variable(dims, attrs | {"long_name": f"{attrs['long_name']} for β = {target:g}"}),
            f"{name}_required_status": Variable(dims, flag_attrs(f"how {name}_required came out", OUTCOMES), np.int8),
        }

    def finish(self, group: int, totals: Totals, sink: Sink) -> Part:
        grid, region = self._analysis.grid, self._blocks[group]
        beta = sink.read("beta", region)
        if "beta_low" in self._analysis.variables:
            # With no failures among the samples, all that is known is the interval.
            bound = sink.read("beta_low", region)
            beta = np.where(~(beta < np.inf), np.where(bound >= self._target, bound, np.nan), beta)
        axis = grid.space.axis(self._name)[:]
        order = np.argsort(axis)
        excess = np.moveaxis(beta, grid.dims.index(self._name), -1)[..., order] - self._target
        shape, excess = excess.shape[:-1], excess.reshape(-1, len(axis))
        outcome, failing, meeting = bracket(excess.T >= 0, excess.T < 0)
        rows = np.arange(len(excess))
        ends = np.array([axis[order][failing], axis[order][meeting]])
        gaps = np.where(outcome == FOUND, np.maximum([excess[rows, failing], excess[rows, meeting]], -40), np.nan)
        for _ in range(_REFINEMENTS if self._form else 0):
            self._refine(region, ends, gaps)
        required = _interpolate(ends, gaps)
        outcome = np.where((outcome == FOUND) & np.isnan(required), UNRESOLVED, outcome)
        reasons = {
            MET_EVERYWHERE: f"the target is met by every {self._name}; widen the sweep",
            NEVER_MET: f"the target is met by no {self._name}; widen the sweep",
            UNRESOLVED: "the target is not bracketed by known values of β; use more samples or another method",
        }
        writes = [Write(n, region, v.reshape(shape)) for n, v in zip(self.variables, (required, outcome), strict=True)]
        return Part(writes, counts=not_found(f"{self._name}_required", outcome, reasons))

    def _refine(self, region: Region, ends: np.ndarray, gaps: np.ndarray) -> None:
        """One step of false position (Anderson and Björck's), in place."""
        assert self._form
        grid, shape = self._form.grid, shape_of(region)
        trial, gap = _interpolate(ends, gaps), np.full(ends.shape[1], np.nan)
        count = math.prod(shape)
        for k, response in enumerate(grid.responses):
            own = slice(k * count, (k + 1) * count)
            value = np.where(np.isnan(trial[own]), ends[0, own], trial[own]).reshape(*shape, 1)
            designs = Designs.of(grid.space, grid.correlation, grid.given(region) | {self._name: value})
            gap[own] = self._form.analyse(LimitStates(designs.flat(shape), response, count))[0]["beta"] - self._target
        rows = np.flatnonzero(np.isfinite(gap) & np.isfinite(trial) & (np.abs(gaps).min(axis=0) > 1e-9))
        side = (gap[rows] >= 0).astype(int)
        shrink = 1 - gap[rows] / gaps[side, rows]
        gaps[1 - side, rows] *= np.where(shrink > 0, shrink, 0.5)
        ends[side, rows], gaps[side, rows] = trial[rows], gap[rows]


def _interpolate(ends: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    return np.asarray(ends[0] + (ends[1] - ends[0]) * gaps[0] / (gaps[0] - gaps[1]))
