"""Whole studies, from YAML to file."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.testing import assert_allclose

import soilsweep
from benchmarks import baselines
from benchmarks.harness import CONFIGS, Row, best_times, command, duration, faster, slower, timed
from benchmarks.kernels import FOOTING, scattered


def bearing_grid(*lengths: int) -> dict[str, Any]:
    axes = {
        name: {"start": low, "stop": high, "num": n}
        for (name, (low, high)), n in zip(FOOTING.items(), lengths, strict=True)
    }
    return {"models": {"bearing": {"theory": "vesic"}}, "parameters": axes, "outputs": ["qu"]}


def saved(study: dict[str, Any], folder: Path) -> Path:
    (folder / "study.yaml").write_text(json.dumps(study))
    return folder / "study.yaml"


def measure(folder: Path) -> Iterator[Row]:
    yield from _start_up(folder)
    yield from _large_grid(folder)
    yield from _case_tables(folder)


def _start_up(folder: Path) -> Iterator[Row]:
    def quickstart() -> None:
        cache = os.environ | {"SOILSWEEP_CACHE_DIR": str(folder / "cache")}
        command("run", CONFIGS / "quickstart.yaml", "-o", folder / "quickstart.nc", env=cache)

    cold = timed(quickstart)
    imports = [sys.executable, "-c", "import numba, xarray, dask.array, netCDF4"]
    warm, importing = best_times(quickstart, lambda: subprocess.run(imports, check=True))
    yield slower("warm quickstart, whole process", warm, "importing numba, xarray, dask.array, netCDF4", importing, 2)
    yield Row(
        "first quickstart, compiling", duration(cold), f"warm: {duration(warm)}", cold - warm, " s more", at_most=20
    )


def _large_grid(folder: Path) -> Iterator[Row]:
    study, count, slab = (
        saved(bearing_grid(100, 20, 10, 50, 100), folder),
        10**8,
        np.random.default_rng(0).random(10**6),
    )

    def write_alone() -> None:
        with netCDF4.Dataset(folder / "out.nc", "w") as file:
            file.set_fill_off()
            file.createDimension("case", count)
            for name, values in (("qu", slab), ("status", np.zeros(len(slab), np.int8))):
                variable = file.createVariable(name, values.dtype, ("case",), contiguous=True, fill_value=False)
                for start in range(0, count, len(slab)):
                    variable[start : start + len(slab)] = values

    times = []
    for _ in range(10):
        for job in (lambda: soilsweep.run(study, folder / "out.nc").close(), write_alone):
            (folder / "out.nc").unlink(missing_ok=True)
            # Or the disk would still be busy with the last run's bytes.
            os.sync()
            times.append(timed(job))
    ours, alone = min(times[2::2]), min(times[3::2])
    yield slower("10⁸ bearing cases, YAML to file", ours, "netCDF4 writing those bytes", alone, 1.3)
    yield faster("the same sweep, per case", ours / count, "xyzpy, on 10⁵ cases", _xyzpy(folder), 200)
    soilsweep.run(study, folder / "out.nc").close()
    seconds, memory = command("report", folder / "out.nc")
    yield Row("report on 10⁸ cases", duration(seconds), "", memory, " MiB", at_most=1024)
    yield Row("its page", "", "", (folder / "out.html").stat().st_size / 1e6, " MB", at_most=10)
    (folder / "out.nc").unlink()


def _xyzpy(folder: Path) -> float:
    import math

    import xyzpy

    def qu(phi: float, c: float, gamma: float, B: float, D: float) -> float:
        t = math.tan(math.radians(phi))
        Nq = math.exp(math.pi * t) * (t + math.sqrt(1 + t * t)) ** 2
        return c * (Nq - 1) / t + gamma * (D * Nq + B * (Nq + 1) * t)

    def sweep() -> Any:
        combos = {name: np.linspace(low, high, 10).tolist() for name, (low, high) in FOOTING.items()}
        result = xyzpy.Runner(qu, "qu").run_combos(combos, verbosity=0)
        result.to_netcdf(folder / "xyzpy.nc")
        return result

    assert_allclose(sweep()["qu"], soilsweep.run(bearing_grid(10, 10, 10, 10, 10))["qu"], rtol=1e-8)
    return best_times(sweep, repeats=3)[0] / 10**5


def _case_tables(folder: Path) -> Iterator[Row]:
    times = []
    for rows in (10**5, 10**6):
        cases = {name: values.round(3) for name, values in scattered(FOOTING, rows).items()}
        lines = (
            f"row {k}," + ",".join(map(str, row)) for k, row in enumerate(np.transpose(list(cases.values())).tolist())
        )
        (folder / "cases.csv").write_text("\n".join([",".join(["label", *cases]), *lines]))
        study = saved({"models": {"bearing": {"theory": "vesic"}}, "cases": "cases.csv"}, folder)
        assert_allclose(soilsweep.run(study)["qu"], baselines.vesic(**cases), rtol=1e-11)
        times += best_times(lambda: soilsweep.run(study, folder / "cases.nc").close(), repeats=2)  # noqa: B023
    yield slower("a table of 10⁶ rows, CSV to file", times[1], "10⁵ rows", times[0], 11)
