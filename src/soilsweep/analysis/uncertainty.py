"""Checks a study's random variables and its analyses against each other, and plans the analyses."""

import json
from collections.abc import Iterable
from typing import Any

from soilsweep.analysis.designs import Designs
from soilsweep.analysis.form import Form
from soilsweep.analysis.marginals import NEGLIGIBLE
from soilsweep.analysis.response import Analysis, Grid
from soilsweep.analysis.sampling import Samples
from soilsweep.analysis.sensitivity import Elasticities, Morris, SobolIndices
from soilsweep.analysis.simulation import ImportanceSampling, MonteCarlo
from soilsweep.analysis.sizing import Sizing
from soilsweep.analysis.streams import MAX_SOBOL, STREAMS
from soilsweep.engine.blocks import Blocks
from soilsweep.engine.evaluator import Sampler
from soilsweep.engine.phase import Phase
from soilsweep.errors import InputError, suggest
from soilsweep.study.expressions import Expression
from soilsweep.study.sections import Reliability, Sampling, Sensitivity
from soilsweep.study.space import SAMPLE, Swept, is_internal
from soilsweep.study.study import Study

MAX_DISTRIBUTIONS = 10**6


def plan_uncertainty(
    study: Study, drawn_seed: int, block_size: int | None, attrs: dict[str, Any], warnings: list[str]
) -> tuple[list[Phase], Sampler | None]:
    """Adds to `attrs` and `warnings` what the user should know of them."""
    planner = _Planner(study, drawn_seed, block_size, attrs, warnings)
    planner.check_distributions()
    phases = planner.reliability(study.reliability) if study.reliability else []
    phases += [planner.sensitivity(study.sensitivity)] if study.sensitivity else []
    return phases, planner.sampler(study.sampling) if study.sampling else None


class _Planner:
    def __init__(
        self, study: Study, drawn_seed: int, block_size: int | None, attrs: dict[str, Any], warnings: list[str]
    ) -> None:
        self.study, self.drawn_seed, self.block_size = study, drawn_seed, block_size
        self.attrs, self.warnings, self.space = attrs, warnings, study.space

    def check_distributions(self) -> None:
        study, space = self.study, self.space
        if space.random and not (study.sampling or study.reliability or study.sensitivity):
            name = next(iter(space.random))
            mend = "Add a `sampling`, `reliability` or `sensitivity` block."
            raise InputError(f"{name} is random, but nothing samples it", mend, space.parameters[name].place)
        for name in (name for pair in (study.correlation.pairs if study.correlation else ()) for name in pair[:2]):
            if name not in space.random:
                raise study.error(
                    "correlation.pairs", f"{name!r} is not a random variable", suggest(name, space.random)
                )
        sizes = {dim: space.sizes[dim] for dim in space.dims(space.random) if dim != SAMPLE}
        if space.count(sizes) > MAX_DISTRIBUTIONS:
            cause = f"the distributions are swept over more than {MAX_DISTRIBUTIONS:,} points"
            raise study.error("parameters", cause, "Use coarser ranges.")
        cut = dict.fromkeys(space.random, 0.0)
        for region in Blocks(sizes, 2**14):
            try:
                designs = Designs.of(space, study.correlation, space.given(region))
            except InputError as error:
                raise error.at(study.places.get("correlation.pairs") or study.places["parameters"]) from None
            cut = {name: max(share, float(designs.marginals[name].invalid.max())) for name, share in cut.items()}
        self.warnings += [
            f"The distribution of {name} is truncated to its valid range, which cuts off "
            f"{'up to ' * bool(sizes)}{100 * share:.3g}% of it."
            for name, share in cut.items()
            if share >= NEGLIGIBLE
        ]
        described = {
            name: {
                "distribution": variable.family,
                **{key: argument.text for key, argument in variable.arguments.items()},
                "attrs": space.parameters[name].attrs,
                "share_cut_off": cut[name],
            }
            for name, variable in space.random.items()
        }
        if study.correlation:
            pairs = "; ".join(f"{first}, {second}: {value:g}" for first, second, value in study.correlation.pairs)
            self.attrs["correlation"] = f"{pairs} ({study.correlation.space})"
        self.attrs["distributions"] = json.dumps(described, ensure_ascii=False)

    def _seed(self, block: str, seed: int | None) -> int:
        self.attrs[f"{block}_seed"] = self.drawn_seed if seed is None else seed
        self.attrs.setdefault("seed", self.attrs[f"{block}_seed"])
        return int(self.attrs[f"{block}_seed"])

    def _unused(self, block: str, method: str, *keys: str) -> None:
        given = [key for key in keys if f"{block}.{key}" in self.study.places]
        if given:
            self.warnings.append(f"The {block} method {method} makes no use of {' or '.join(given)}.")

    def _grid(self, key: str, expressions: Iterable[Expression], needs_random: bool = True) -> Grid:
        grid = Grid(self.study, expressions)
        if needs_random and not set(grid.needs) & set(grid.random):
            raise self.study.error(key, "this depends on no random variable", "Give a parameter a `distribution`.")
        return grid

    def sampler(self, settings: Sampling) -> Sampler:
        if not self.space.random:
            raise self.study.error("sampling", "there is no random variable", "Give a parameter a `distribution`.")
        if settings.quantiles and (settings.keep or self.study.reduce):
            raise self.study.error("sampling.quantiles", "quantiles are only streamed", "Add `keep: false`.")
        if self.study.reduce and not settings.keep:
            raise self.study.error("reduce", "`keep: false` already reduces the samples", "Remove one of the two.")
        if settings.method == "sobol" and settings.samples > MAX_SOBOL:
            raise self.study.error("sampling.samples", "a Sobol sequence has 2³² points", "Use fewer, or lhs.")
        self.attrs |= {"sampling_method": settings.method, "sampling_samples": settings.samples}
        stream = STREAMS[settings.method](
            self._seed("sampling", settings.seed), len(self.space.random), settings.samples
        )
        return Samples(self.space, self.study.correlation, stream)

    def reliability(self, settings: Reliability) -> list[Phase]:
        grid = self._grid("reliability.limit_state", settings.limit_state.values())
        self.attrs["reliability_method"] = settings.method
        self.attrs["limit_state"] = "; ".join(state.text for state in settings.limit_state.values())
        analysis: Analysis
        if settings.method in ("form", "sorm"):
            self._unused("reliability", settings.method, "samples", "seed", "target_cov")
            analysis = Form(grid, settings, self.block_size)
        else:
            if settings.method == "monte_carlo":
                self._unused("reliability", settings.method, "step")
            method = MonteCarlo if settings.method == "monte_carlo" else ImportanceSampling
            analysis = method(grid, settings, self._seed("reliability", settings.seed), self.block_size)
        if settings.target_beta is None:
            if settings.solve_for:
                raise self.study.error("reliability.solve_for", "solve_for needs a target", "Add target_beta.")
            return [analysis]
        self.attrs["target_beta"] = settings.target_beta
        swept = [dim for dim in grid.sizes if dim in self.space.parameters]
        name = settings.solve_for or (swept[0] if len(swept) == 1 else None)
        if name is None and not swept:
            return [analysis]
        if name is None or name not in swept:
            cause = f"{name!r} is not swept" if name else "several parameters are swept"
            raise self.study.error("reliability.solve_for", cause, f"Set solve_for to one of: {', '.join(swept)}.")
        self.attrs["solve_for"] = name
        return [analysis, Sizing(analysis, name, settings.target_beta, refine=settings.method in ("form", "sorm"))]

    def sensitivity(self, settings: Sensitivity) -> Phase:
        grid = self._grid("sensitivity.output", [settings.output], needs_random=settings.method != "local")
        self.attrs |= {"sensitivity_method": settings.method, "sensitivity_output": settings.output.text}
        if settings.method == "local":
            self._unused("sensitivity", "local", "samples", "seed")
            if self.study.correlation:
                self.warnings.append("Elasticities move one parameter at a time, so they ignore the correlation.")
            given = [n for n in grid.needs if isinstance(self.space.parameters[n].definition, float | Swept)]
            given = [name for name in given if not is_internal(name)]
            if not (grid.random or given):
                raise self.study.error("sensitivity.output", "this depends on no parameter", "Name an output.")
            return Elasticities(grid, grid.random or given, settings.step, self.block_size)
        self._unused("sensitivity", settings.method, "step")
        if self.study.correlation and any(value for _, _, value in self.study.correlation.pairs):
            raise self.study.error(
                "sensitivity.method",
                f"method {settings.method} needs independent inputs: it varies each on its own, and correlated "
                "inputs have no unique shares of the variance",
                "Remove `correlation`, or use the α of FORM.",
            )
        method = SobolIndices if settings.method == "sobol" else Morris
        return method(grid, settings.samples, self._seed("sensitivity", settings.seed), self.block_size)
