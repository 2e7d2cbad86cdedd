"""Each theory against a reference theory or a measured column."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from soilsweep.engine import statistics
from soilsweep.engine.evaluator import Evaluator, Sampler
from soilsweep.engine.phase import Part, Sink, Totals, Variable, Write
from soilsweep.engine.reduction import Reduction
from soilsweep.errors import suggest
from soilsweep.kernels.status import OK, OUTSIDE_RANGE
from soilsweep.models.setup import Setup, check_output
from soilsweep.study.space import Region
from soilsweep.study.study import Study

# A ratio within this of 1 is rounding, and neither safe nor unsafe.
_AGREEMENT = 1e-9
_LEFT_OUT = (
    "The comparison leaves out {} of the cases, which a theory or the reference does not cover or where "
    "the reference is zero. See ratio_excluded."
)


class Comparison(Reduction):
    def __init__(
        self, study: Study, setup: Setup, sampler: Sampler | None, per_case: bool, block_size: int | None
    ) -> None:
        assert study.compare
        self._settings, self._status, self._per_case = study.compare, setup.model.status, per_case
        self._too_high_is_unsafe = setup.model.unsafe_side == "high"
        theories, reference = setup.axes["theory"], study.compare.reference
        self._reference = theories.index(reference) if reference in theories else None
        column = [reference] if self._reference is None else []
        evaluator = Evaluator(study.space, setup, [study.compare.output, self._status], sampler, also=column)
        self._points = evaluator.points
        super().__init__(study.space, evaluator, evaluator.sizes, ("mean", "min", "max", "std"), block_size)
        del self.variables["ratio_std"]
        for name, words, dtype in (
            ("ratio_cov", "coefficient of variation of the ratio", np.float64),
            ("ratio_error", "mean of |ratio − 1|", np.float64),
            ("unsafe_share", f"share of cases with too {setup.model.unsafe_side} a value", np.float64),
            ("ratio_excluded", "cases that are not covered", np.int64),
            ("rank", "rank by ratio_error; 0 for the reference or with no cases", np.int64),
        ):
            self.variables[name] = Variable(self.dims, {"long_name": words, "units": "1"}, dtype)
        if per_case:
            self.variables["ratio"] = Variable(
                evaluator.dims, self.quantities()["ratio"], np.dtype(study.storage.precision)
            )

    def quantities(self) -> dict[str, Mapping[str, Any]]:
        return {"ratio": {"long_name": f"{self._settings.output} ÷ {self._settings.reference}", "units": "1"}}

    def evaluate(self, region: Region) -> tuple[dict[str, np.ndarray], Part]:
        arrays = self._evaluator(region)
        covered = arrays[self._status] <= (OUTSIDE_RANGE if self._settings.include_outside_range else OK)
        values = np.where(covered, arrays[self._settings.output], np.nan)
        reference = arrays[self._settings.reference] if self._reference is None else values[self._reference]
        ratio = values / np.where(np.isfinite(reference) & (reference != 0), reference, np.nan)
        writes = [Write("ratio", region, ratio)] if self._per_case else []
        return {"ratio": ratio}, Part(writes, counts=self._evaluator.cautioned(arrays))

    def summarise(self, rows: np.ndarray, first: int) -> Totals:
        excess = rows - 1 if self._too_high_is_unsafe else 1 - rows
        own = {"unsafe": (excess > _AGREEMENT).sum(axis=1), "error": np.nansum(np.abs(excess), axis=1)}
        return super().summarise(rows, first) | own

    def conclude(self, name: str, totals: Totals) -> dict[str, np.ndarray]:
        found, count = statistics.conclude(totals), np.where(totals["count"] > 0, totals["count"], np.nan)
        error = (totals["error"] / count).reshape(self._shape(0))
        ranked = error.copy()
        if self._reference is not None:
            ranked[self._reference] = np.nan
        rank = np.where(np.isnan(ranked), 0, 1 + (ranked[None] < ranked[:, None]).sum(axis=1))
        return super().conclude(name, totals) | {
            "ratio_cov": found["std"] / np.where(found["mean"] == 0, np.nan, np.abs(found["mean"])),
            "ratio_error": error.reshape(-1),
            "unsafe_share": totals["unsafe"] / count,
            "ratio_excluded": self._points - totals["count"],
            "rank": rank.reshape(-1),
        }

    def finish(self, group: int, totals: Totals, sink: Sink) -> Part:
        part = super().finish(group, totals, sink)
        part.counts += Counter({_LEFT_OUT: int((self._points - totals["ratio.count"]).sum())})
        return part


def plan_comparison(
    study: Study, sampler: Sampler | None, per_case: bool, block_size: int | None, attrs: dict[str, Any]
) -> Comparison:
    assert study.compare
    output, reference = study.compare.output, study.compare.reference
    setup = check_output(study.setups, output)
    if setup.outputs[output].meanings or output == setup.model.status:
        raise study.error("compare.output", f"{output} is a flag, which has no ratio", "Compare a number.")
    if reference not in (*setup.axes["theory"], *study.space.parameters):
        known = [*setup.model.theories, *setup.theories, *study.labels]
        raise study.error(
            "compare.reference", f"{reference!r} is neither a theory nor a column", suggest(reference, known)
        )
    if setup.axes["theory"] == (reference,):
        raise study.error("compare.reference", f"{reference} is the only theory", "List others to compare with it.")
    attrs |= {"compare_output": output, "compare_reference": reference, "compare_model": setup.model.name}
    return Comparison(study, setup, sampler, per_case, block_size)
