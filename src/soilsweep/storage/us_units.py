"""Shows a result in US customary units. What is stored stays in SI."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from soilsweep.storage.forces import with_plain_forces

FOOT, POUND = 0.3048, 4.4482216152605e-3
# For each of our units: the one that is shown, and its size in ours.
US_UNITS = {
    "m": ("ft", FOOT),
    "mm": ("in", 25.4),
    "m2": ("ft2", FOOT**2),
    "m3": ("ft3", FOOT**3),
    "m4": ("ft4", FOOT**4),
    "1/m": ("1/ft", 1 / FOOT),
    "kPa": ("psf", POUND / FOOT**2),
    "MPa": ("ksf", POUND / FOOT**2),
    "1/kPa": ("1/psf", FOOT**2 / POUND),
    "kPa/m": ("psf/ft", POUND / FOOT**3),
    "kN/m3": ("pcf", POUND / FOOT**3),
    "kN": ("kip", 1000 * POUND),
    "kN/m": ("kip/ft", 1000 * POUND / FOOT),
    "kN*m": ("kip*ft", 1000 * POUND * FOOT),
    "kN*m2": ("kip*ft2", 1000 * POUND * FOOT**2),
}
_MOST_ROUNDED = 10**5


def is_us(dataset: xr.Dataset) -> bool:
    return dataset.attrs.get("shown_in") == "us"


def shown(value: Any, attrs: Mapping[Any, Any], us: bool) -> tuple[Any, dict[Any, Any]]:
    """A value in our units as it is to be shown, with its attributes."""
    if not us or attrs.get("units") not in US_UNITS:
        return value, dict(attrs)
    unit, size = US_UNITS[attrs["units"]]
    return value / size, {**attrs, "units": unit}


def size_in_si(attrs: Mapping[Any, Any]) -> float:
    """Of the unit that a variable is shown in."""
    return float(attrs.get("size_in_si", 1.0))


def _converted(variable: xr.Variable) -> xr.Variable:
    factor, attrs = shown(1.0, variable.attrs, us=True)
    attrs["size_in_si"] = 1 / factor
    if variable.size <= _MOST_ROUNDED:
        # So that what was given as 4 ft comes back as 4.
        digits = 6 if variable.dtype == np.float32 else 13
        values = [float(f"{value:.{digits}g}") for value in (variable.values * factor).ravel().tolist()]
        return xr.Variable(variable.dims, np.reshape(values, variable.shape), attrs)
    # xarray applies a scale factor piece by piece, as the values are read.
    scaled = variable.to_base_variable().copy(deep=False)
    scaled.attrs, scaled.encoding = attrs | {"scale_factor": factor}, {}
    return xr.decode_cf(xr.Dataset({"values": scaled})).variables["values"]


def for_display(dataset: xr.Dataset, system: str = "si") -> xr.Dataset:
    """With each force in one unit, and in the units of `system`, "si" or "us". A large result is not read."""
    dataset = with_plain_forces(dataset)
    if system != "us" or is_us(dataset):
        return dataset
    due = {
        name: v for name, v in dataset.variables.items() if v.attrs.get("units") in US_UNITS and v.dtype.kind in "fi"
    }
    converted = dataset.assign_coords({name: _converted(v) for name, v in due.items() if name in dataset.coords})
    converted = converted.assign({name: _converted(v) for name, v in due.items() if name not in dataset.coords})
    return converted.assign_attrs(shown_in="us")
