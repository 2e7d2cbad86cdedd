"""One self-contained HTML page."""

import base64
import io
import warnings
from collections import defaultdict
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from soilsweep.report.findings import findings
from soilsweep.report.gallery import gallery
from soilsweep.report.reading import described, extent, number, unit_text
from soilsweep.report.tables import Table
from soilsweep.storage.atomic import check_writable, replacing
from soilsweep.study.distributions import ARGUMENT_UNITS

# Leaves room under 5 MB for the study's text, which is at most 1 MiB.
FIGURE_BYTES = 3_000_000
_MOST_LISTED, _MOST_CASES, _LONGEST_STUDY = 8, 40, 200_000
_SETTINGS = {
    "limit_state": "limit state (fails below 0)",
    "reliability_method": "reliability method",
    "reliability_check": "checked by",
    "reliability_seed": "reliability seed",
    "target_beta": "target β",
    "sampling_method": "sampling method",
    "sampling_samples": "samples",
    "sampling_seed": "sampling seed",
    "sensitivity_method": "sensitivity method",
    "sensitivity_seed": "sensitivity seed",
    "correlation": "correlation",
}


def write_report(dataset: xr.Dataset, path: Path) -> None:
    check_writable(path)
    page = render(dataset)
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8")


def render(dataset: xr.Dataset) -> str:
    figures, size, left_out = defaultdict(list), 0, 0
    for heading, draw in gallery(dataset):
        if size > FIGURE_BYTES:
            left_out += 1
            continue
        figures[heading].append(_embedded(draw()))
        size += len(figures[heading][-1]["data"])
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    attrs, study = dataset.attrs, str(dataset.attrs.get("study", ""))
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(template).render(
        title=attrs.get("title", "Result"),
        version=attrs["soilsweep_version"],
        cases=number(attrs["cases"]) if "cases" in attrs else "",
        findings=findings(dataset),
        figures=figures,
        left_out=left_out,
        inputs=[table for table in _inputs(dataset) if table.rows],
        theories=_theories(dataset),
        flagged=str(attrs.get("flagged", "")).splitlines(),
        notes=str(attrs.get("notes", "")).splitlines(),
        warnings=str(attrs.get("warnings", "")).splitlines(),
        study=study[:_LONGEST_STUDY]
        + "\n[…] The rest is in the result's attribute `study`." * (len(study) > _LONGEST_STUDY),
    )


def _embedded(figure: Figure) -> dict[str, str]:
    """Text stays text in the SVG, so the browser finds a font for any script."""
    svg = io.BytesIO()
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "soilsweep"}):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None})
    words = [figure.get_suptitle(), figure.axes[0].get_title("left")]
    description = ". ".join(filter(None, words)).replace("\n", " ").replace(r"\$", "$")
    return {"data": base64.b64encode(svg.getvalue()).decode(), "description": description}


def _values(dataset: xr.Dataset, name: str) -> str:
    variable = dataset.variables[name]
    if variable.size <= _MOST_LISTED and variable.ndim <= 1:
        return ", ".join(number(value, 6) for value in variable.values.reshape(-1))
    span = extent(dataset, name)
    how = (
        f"{variable.size:,} values" if variable.dims == (name,) else f"varies with {', '.join(map(str, variable.dims))}"
    )
    return f"{number(span.least, 6)} to {number(span.greatest, 6)} ({how})"


def _rounded(text: str) -> str:
    try:
        return f"{float(text):.6g}"
    except ValueError:
        return text


def _test_results(dataset: xr.Dataset) -> Table:
    rows = []
    for name, variable in described(dataset, "distributions").items():
        if data := variable.get("data"):
            fit = f"{data['ks_distance']:.3f} (5% point {data['ks_limit']:.3f})" if "ks_distance" in data else "–"
            moments = [number(data[key]) for key in ("count", "mean", "std", "min", "max")]
            rows.append([name, data["source"], *moments, variable["distribution"], fit])
    headers = ["name", "from", "sample size", "mean", "std", "least", "greatest", "fit", "Kolmogorov-Smirnov distance"]
    return Table("Test results", headers, rows)


def _inputs(dataset: xr.Dataset) -> Iterator[Table]:
    def row(name: Any, attrs: Any, values: str) -> list[str]:
        meaning = attrs.get("long_name", "")
        return [str(name), meaning * (meaning != name), unit_text(attrs), values]

    numeric = [n for n, c in dataset.coords.items() if c.dtype.kind in "fi" and n not in ("case", "sample", "quantile")]
    rows = [row(name, dataset[name].attrs, _values(dataset, str(name))) for name in numeric]
    for dim, axis in described(dataset, "reduced").items():
        rows += [row(dim, axis, f"{axis['first']:g} to {axis['last']:g} ({axis['length']:,} values, reduced)")] * (
            dim not in numeric
        )
    for name, variable in described(dataset, "distributions").items():
        arguments = ", ".join(f"{key} {_rounded(variable[key])}" for key in ARGUMENT_UNITS if key in variable)
        cut = f"; {100 * variable['share_cut_off']:.3g}% cut off" * (variable["share_cut_off"] >= 1e-9)
        rows.append(row(name, variable["attrs"], f"{variable['distribution']}: {arguments}{cut}"))
    yield Table("Parameters", ["name", "meaning", "unit", "values"], rows)
    yield _test_results(dataset)
    settings = [[words, str(dataset.attrs[key])] for key, words in _SETTINGS.items() if key in dataset.attrs]
    for model, description in described(dataset, "models").items():
        options = {
            name: np.atleast_1d(value).tolist() for name, value in description["options"].items() if name != "theory"
        }
        settings += [[f"{model} {name}", ", ".join(map(str, values)).lower()] for name, values in options.items()]
    settings += [[f"check {name}", text] for name, text in described(dataset, "checks").items()]
    yield Table("Settings", ["setting", "value"], settings)
    if "case" in dataset.dims:
        yield _cases(dataset)


def _cases(dataset: xr.Dataset) -> Table:
    """The table's first rows, with the main result beside each where it has no other dimension."""
    results = [model["result"] for model in described(dataset, "models").values()]
    results += ["passes", f"{dataset.attrs.get('design_for')}_design"]
    names = [n for n in (*dataset.coords, *results) if n in dataset.variables and dataset[n].dims == ("case",)][:30]
    shown = dataset[names].isel(case=slice(_MOST_CASES))
    columns = [[number(value, 5)[:200] for value in shown[name].values] for name in names]
    headers = [f"{name} ({unit})" if (unit := unit_text(dataset[name].attrs)) else str(name) for name in names]
    caption = (
        "Cases"
        if dataset.sizes["case"] <= _MOST_CASES
        else f"The first {_MOST_CASES} of {dataset.sizes['case']:,} cases"
    )
    return Table(caption, headers, list(zip(*columns, strict=True)))


def _theories(dataset: xr.Dataset) -> Table:
    rows = [
        [f"{model}: {name}", theory["formula"], theory["scope"], theory["source"]]
        for model, description in described(dataset, "models").items()
        for name, theory in description["theories"].items()
    ]
    return Table("", ["theory", "formula", "range", "source"], rows)
