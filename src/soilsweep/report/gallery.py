"""Chooses the figures for a result, the most telling first."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from soilsweep.report import comparison_figures, design_figures, sensitivity_figures, sweep_figures, uncertainty_figures
from soilsweep.report.reading import (
    described,
    extent,
    model_flags,
    model_outputs,
    option_dims,
    section,
    swept_dims,
    value_at,
)

Drawing = Callable[[], Figure]
_MOST_CURVES, _MOST_MAPS, _MOST_THEORY_MAPS = 6, 4, 24


def gallery(dataset: xr.Dataset) -> Iterator[tuple[str, Drawing]]:
    """The section of the page, and a function that draws the figure."""
    sections = {
        "Design": _design,
        "Reliability": _reliability,
        "Comparison": _comparison,
        "Sensitivity": _sensitivity,
        "Outputs": _outputs,
    }
    for heading, drawings in sections.items():
        yield from ((heading, drawing) for drawing in drawings(dataset))


def _axes(dataset: xr.Dataset, name: str) -> list[str]:
    """The swept dimensions that can be drawn, the longest first."""
    dims = [d for d in swept_dims(dataset, name) if dataset.sizes[d] > 2 or np.isfinite(dataset[d].values).all()]
    return sorted(dims, key=lambda dim: -dataset.sizes[dim])


def _lines(dataset: xr.Dataset, name: str) -> list[str]:
    return _axes(dataset, name) + ["case"] * (dataset[name].sizes.get("case", 0) > 1)


def _pairs(dataset: xr.Dataset, name: str) -> list[tuple[str, str]]:
    return list(itertools.combinations([dim for dim in _axes(dataset, name) if dataset.sizes[dim] > 2], 2))


def _curves(dataset: xr.Dataset, name: str, most: int) -> Iterator[Drawing]:
    axes = _axes(dataset, name)
    for x in _lines(dataset, name)[:most]:
        family = [dim for dim in ("quantile", "parameter") if dim in dataset[name].dims]
        others = [] if option_dims(dataset, name) or x == "case" else [dim for dim in axes if dim != x]
        yield partial(sweep_figures.curves, dataset, name, x, by=next(iter(family + others), None))


def _outputs(dataset: xr.Dataset) -> Iterator[Drawing]:
    outputs = sorted(model_outputs(dataset), key=lambda output: not output[2])
    for name, model, main in outputs:
        statistic = dataset[name].attrs.get("statistic")
        governs = statistic in (None, "quantile", "min" if model["unsafe_side"] == "high" else "max")
        leads = governs and (main or not any(other[2] for other in outputs if other[1] == model))
        if "sample" in dataset[name].dims:
            yield partial(uncertainty_figures.histogram, dataset, name)
            continue
        if leads or main or statistic is None:
            yield from _curves(dataset, name, _MOST_CURVES if leads else 1)
        for x, y in _pairs(dataset, name)[: _MOST_MAPS * leads * ("compare_model" not in dataset.attrs)]:
            yield partial(sweep_figures.contour, dataset, name, x, y)
    for flag in model_flags(dataset):
        if "sample" not in dataset[flag].dims:
            yield from _kinds(dataset, flag)
    for name in described(dataset, "distributions"):
        if name in dataset and "sample" in dataset[name].dims:
            yield partial(uncertainty_figures.histogram, dataset, name)


def _kinds(dataset: xr.Dataset, flag: str) -> Iterator[Drawing]:
    """The plane that cuts most evenly through the change of a flag."""
    axes = _axes(dataset, flag)
    if len(axes) == len(swept_dims(dataset, flag)) == 1:
        yield partial(sweep_figures.mechanism_map, dataset, axes[0], flag=flag)

    def mixture(pair: tuple[str, str]) -> float:
        codes = section(dataset, [flag], pair, None, 20)[0][flag].values
        return float(1 - np.bincount(codes.reshape(-1)).max() / codes.size)

    if pairs := (_pairs(dataset, flag) or list(itertools.combinations(axes, 2)))[:15]:
        yield partial(sweep_figures.mechanism_map, dataset, *max(pairs, key=mixture), flag=flag)


def _design(dataset: xr.Dataset) -> Iterator[Drawing]:
    if "checks" not in dataset.attrs:
        return
    if solved := dataset.attrs.get("design_for"):
        yield from _curves(dataset, f"{solved}_design", 2)
    else:
        yield partial(design_figures.utilisation_bars, dataset)
    # Through the worst point, or a figure could show a design that fails as passing.
    worst = extent(dataset, "utilisation").greatest_at
    for x in _lines(dataset, "utilisation")[:2]:
        at = {str(dim): value_at(dataset, dim, worst) for dim in worst if dim not in (x, "check")}
        yield partial(sweep_figures.curves, dataset, "utilisation", x, by="check", at=at)


def _reliability(dataset: xr.Dataset) -> Iterator[Drawing]:
    if "reliability_method" not in dataset.attrs:
        return
    for x, y in _pairs(dataset, "pf")[:_MOST_MAPS]:
        yield partial(uncertainty_figures.pf_map, dataset, x, y)
    for x in _lines(dataset, "beta")[:3]:
        yield partial(uncertainty_figures.reliability_curves, dataset, x)
    if (required := f"{dataset.attrs.get('solve_for')}_required") in dataset:
        yield from _curves(dataset, required, 2)
    if "design_point" in dataset.data_vars:
        weakest = extent(dataset, "beta").least_at
        at = {str(dim): value_at(dataset, dim, weakest) for dim in weakest}
        for state in dataset["limit_state"].values[:4] if "limit_state" in dataset.dims else [None]:
            own = {"limit_state": state} if state else {}
            if dataset["alpha"].isel(weakest).sel(own).notnull().any():
                yield partial(uncertainty_figures.alpha_bars, dataset, at=at | own)


def _sensitivity(dataset: xr.Dataset) -> Iterator[Drawing]:
    for name, figure in (
        ("ST", sensitivity_figures.sobol_bars),
        ("mu_star", sensitivity_figures.morris_plane),
        ("elasticity", sensitivity_figures.tornado),
    ):
        if name in dataset.data_vars and "sensitivity_method" in dataset.attrs:
            yield partial(figure, dataset)
            yield from _curves(dataset, name, 3)


def _comparison(dataset: xr.Dataset) -> Iterator[Drawing]:
    if "compare_model" not in dataset.attrs or not dataset["rank"].values.any():
        return
    yield partial(comparison_figures.ranking, dataset)
    if "ratio" not in dataset or "sample" in dataset["ratio"].dims:
        return
    reference = dataset.attrs["compare_reference"]
    if reference in dataset.coords and dataset[reference].dims == ("case",):
        yield partial(comparison_figures.predicted_against_measured, dataset)
    else:
        yield from _curves(dataset, "ratio", 2)
    theories = dataset[dataset["rank"].dims[0]].values
    ranks = dataset["rank"].values.reshape(len(theories), -1)[:, 0]
    for position in [k for k in np.argsort(ranks) if ranks[k]][:_MOST_THEORY_MAPS]:
        for x, y in _pairs(dataset, "ratio")[:1]:
            yield partial(_ratio_map, dataset, str(theories[position]), x, y)


def _ratio_map(dataset: xr.Dataset, theory: str, x: str, y: str) -> Figure:
    """Through the middle of the grid or, if the theory covers nothing there, through its greatest ratio."""
    dim = str(dataset["rank"].dims[0])
    own = dataset.sel({dim: theory}).isel(dict.fromkeys(dataset["rank"].dims[1:], 0))
    empty = section(dataset, ["ratio"], [x, y], {dim: theory}, 20)[0]["ratio"].isnull().all()
    held = [name for name in swept_dims(dataset, "ratio") if empty and name not in (x, y)]
    at = {name: own[f"ratio_max_at_{name}"].item() for name in held}
    return comparison_figures.ratio_map(dataset, theory, x, y, at=at)
