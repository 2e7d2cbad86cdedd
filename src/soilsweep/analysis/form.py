"""FORM and SORM at every design."""

import math
from collections import Counter
from functools import partial

import numpy as np
from scipy import special

from soilsweep.analysis.approximations import curvatures, second_order, series_beta
from soilsweep.analysis.design_point import DesignPoints, find_design_points
from soilsweep.analysis.designs import Designs
from soilsweep.analysis.response import Analysis, Grid, Response, stacked
from soilsweep.engine.blocks import shape_of
from soilsweep.engine.phase import Part, labels
from soilsweep.study.sections import Reliability

_DESIGNS_PER_GROUP = 2**14
UNCONVERGED = (
    "FORM found no design point for {} of the designs, so their pf and beta are NaN. "
    "They may be unable to fail, or their limit state undefined; method monte_carlo will tell."
)
_TOO_CURVED = "The limit state is too curved for SORM at {} of the designs. Use method importance."


def _margin(designs: Designs, response: Response, state: int, rows: np.ndarray, u: np.ndarray) -> np.ndarray:
    return response(designs.across(rows).at(u), u.shape[1:])[state]


class Form(Analysis):
    def __init__(self, grid: Grid, settings: Reliability, block_size: int | None, designs_per_group: float = 0) -> None:
        natural = designs_per_group or _DESIGNS_PER_GROUP / grid.cost * min(1, 16 / len(grid.random) ** 2)
        super().__init__(grid, "reliability", natural, block_size)
        self.settings, self.cases = settings, grid.count
        states = list(settings.limit_state)
        per_state = ("limit_state",) * (len(states) > 1)
        self.variables |= labels("parameter", grid.random, "random variable")
        self.declare("pf", "probability of failure", "p_f")
        self.declare("beta", "reliability index", "β")
        self.declare("converged", "whether the design point was found", dtype=bool)
        self.declare(
            "design_point", "most likely failure, in each parameter's unit", "", *per_state, "parameter", unit=""
        )
        self.declare("alpha", "direction cosine", "α", *per_state, "parameter")
        if per_state:
            self.variables |= labels("limit_state", states, "limit state")
            self.declare("beta_component", "reliability index of one limit state", "β", *per_state)
        if settings.method != "form":
            self.declare("beta_form", "first-order reliability index", "β")
        if settings.method == "sorm":
            self.declare("pf_breitung", "probability of failure by Breitung's formula", "p_f")

    def analyse(
        self, designs: Designs, response: Response, count: int
    ) -> tuple[dict[str, np.ndarray], list[DesignPoints]]:
        """The results for `count` flat designs, and the design points of each limit state."""
        margins = [partial(_margin, designs, response, state) for state in range(len(self.grid.expressions))]
        points = [find_design_points(margin, count, len(self.grid.random), self.settings.step) for margin in margins]
        betas = [point.beta for point in points]
        results = {"beta_form": series_beta(betas, points)}
        if self.settings.method == "sorm":
            refined = [
                second_order(p.beta, curvatures(margin, p, self.settings.step))
                for margin, p in zip(margins, points, strict=True)
            ]
            betas = [tvedt for tvedt, _ in refined]
            results["pf_breitung"] = special.ndtr(-series_beta([breitung for _, breitung in refined], points))
        beta = series_beta(betas, points)
        results |= {"beta": beta, "pf": special.ndtr(-beta), "converged": ~np.isnan(beta)}
        per_state = stacked([self._describe(designs, point) for point in points])
        results |= {name: np.moveaxis(v, 0, 1) if len(points) > 1 else v[0] for name, v in per_state.items()}
        return results | {"beta_component": np.transpose(betas)}, points

    def _describe(self, designs: Designs, points: DesignPoints) -> dict[str, np.ndarray]:
        alpha = points.alpha.T
        if designs.cholesky is not None:
            # With respect to the correlated normals, so that it does not depend on the variables' order.
            transposed = designs.cholesky.reshape(*designs.cholesky.shape[:2], -1).T
            alpha = np.linalg.solve(transposed, alpha[..., None])[..., 0]
            alpha = alpha / np.sqrt(sum(np.square(alpha.T)))[:, None]
        return {"alpha": alpha, "design_point": np.hstack(list(designs.random_at(points.u[..., None]).values()))}

    def compute(self, group: int, step: int) -> Part:
        shape = shape_of(self.blocks[group])
        designs, counts = self.grid.designs(self.blocks[group]).flat(shape), Counter[str]()
        results = []
        for response in self.grid.responses:
            result, points = self.analyse(designs, response, math.prod(shape))
            results.append(result)
            counts[UNCONVERGED] += int(np.isnan(result["beta_form"]).sum())
            counts[_TOO_CURVED] += int((np.isnan(result["beta"]) & ~np.isnan(result["beta_form"])).sum())
            for point in points:
                rows = np.flatnonzero(point.converged)
                response(designs.across(rows).at(point.u[:, rows]), rows.shape, counts, "design points")
        return Part(self.writes(group, stacked(results)), counts=+counts)
