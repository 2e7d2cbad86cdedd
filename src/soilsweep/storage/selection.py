"""Picks a slice of a result from values as they are typed on a command line."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from soilsweep.errors import InputError, Place, suggest_alike
from soilsweep.reading.characters import plain
from soilsweep.reading.names import ascii_name
from soilsweep.reading.units import parse_quantity, split_quantity

# The positions kept along one dimension. A range costs no memory, however long it is.
Positions = range | np.ndarray
# A round number in one unit is none in another, and is typed as it is printed.
_FOUR_DIGITS = 5e-4


def select_positions(dataset: xr.Dataset, select: Mapping[str, str]) -> dict[str, Positions]:
    """The positions that `select` keeps on every dimension, in the result's order."""
    kept: dict[str, Positions] = {str(dim): range(size) for dim, size in dataset.sizes.items()}
    axes = [*kept, *(str(name) for name, axis in dataset.coords.items() if axis.ndim <= 1)]
    for typed, text in select.items():
        name = typed if typed in axes else ascii_name(typed)
        place = Place(key=f"--select {typed}={text}")
        if name not in axes:
            raise InputError(f"the result has no axis {typed!r}", suggest_alike(name, axes), place)
        axis = dataset[name]
        try:
            matches = _matches(np.atleast_1d(decoded(axis.values, axis.attrs)), text, axis.attrs)
        except InputError as error:
            raise error.at(place) from None
        for dim in map(str, axis.dims):
            before = kept[dim]
            kept[dim] = np.flatnonzero(matches) if isinstance(before, range) else before[matches[before]]
            if not len(kept[dim]):
                raise InputError(f"no {dim} meets all the selections", "Widen or drop one of them.", place)
    return kept


def selected(dataset: xr.Dataset, select: Mapping[str, str], as_shown: xr.Dataset | None = None) -> xr.Dataset:
    """The slice, with all its dimensions. It is not read. `as_shown` is the same result in the units of `select`."""
    positions = select_positions(dataset if as_shown is None else as_shown, select)
    kept = {dim: own for dim, own in positions.items() if len(own) < dataset.sizes[dim]}
    return dataset.isel({dim: indexer(own) for dim, own in kept.items()})


def indexer(kept: Positions) -> slice | np.ndarray:
    """A slice where possible, which netCDF reads in one go."""
    first, last = int(kept[0]), int(kept[-1])
    return slice(first, last + 1) if last - first + 1 == len(kept) else np.asarray(kept)


def decoded(values: np.ndarray, attrs: Mapping) -> np.ndarray:
    """Numbers as they are; CF flags, truth values and anything else as an object array of text."""
    if "flag_values" in attrs and "flag_meanings" in attrs:
        flags = np.atleast_1d(attrs["flag_values"]).tolist()
        words = dict(zip(flags, attrs["flag_meanings"].split(), strict=False))
        texts = [words.get(value) or _text(value) for value in values.ravel().tolist()]
    elif values.dtype.kind in "iuf":
        return values
    else:
        texts = [_text(value) for value in values.ravel()]
    return np.array(texts, dtype=object).reshape(values.shape)


def _text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return "" if value is None or value != value else str(value)


def _matches(values: np.ndarray, text: str, attrs: Mapping) -> np.ndarray:
    if values.dtype != object:
        return np.logical_or.reduce([_match_numbers(values, part, attrs) for part in plain(text).split(",")])
    labels = dict.fromkeys(values.tolist())
    # A label may itself hold a comma.
    wanted = [text] if text in labels else [part.strip() for part in text.split(",")]
    for label in wanted:
        if label not in labels:
            raise InputError(f"{label!r} is not on the axis", suggest_alike(label, list(labels)[:200]))
    return np.logical_or.reduce([values == label for label in wanted])


def _match_numbers(values: np.ndarray, text: str, attrs: Mapping) -> np.ndarray:
    unit, ends = str(attrs.get("units") or "1"), [end.strip() for end in text.split(":")]

    def number(end: str) -> float:
        with_unit = parse_quantity(end, unit)
        return float(end) if with_unit is None else with_unit

    try:
        start, stop = [ends[0] or "-inf", *(end or "inf" for end in ends[1:])] if len(ends) > 1 else ends * 2
        # In 4:6 ft, the unit is that of both.
        if (last := split_quantity(stop)) and not split_quantity(start):
            start = f"{start} {last[1]}"
        low, high = sorted((number(start), number(stop)))
    except InputError:
        raise
    except ValueError:
        mend = "Write a value (30), a list (20,30) or a range (20:30). Each may have a unit: 4ft:6ft."
        raise InputError(f"{text!r} is not a number or a range", mend) from None
    is_converted = "size_in_si" in attrs or any(map(split_quantity, ends))
    matches = (
        (values >= low) & (values <= high) | _close(values, low, is_converted) | _close(values, high, is_converted)
    )
    if not matches.any():
        finite = values[np.isfinite(values)]
        target = np.clip(low, finite.min(), finite.max()) if finite.size else 0
        nearest = finite[np.abs(finite - target).argmin()] if finite.size else values[0]
        raise InputError(
            f"{text.strip()} is not on the axis", f"The nearest value is {f'{nearest:.12g} {unit}'.removesuffix(' 1')}."
        )
    return matches


def _close(values: np.ndarray, wanted: float, is_converted: bool) -> np.ndarray:
    """The values that are `wanted` but for rounding. Only the nearest count, as an axis may be very fine."""
    if values.dtype.kind != "f" or not np.isfinite(wanted):
        return values == wanted
    distance = np.abs(values.astype(np.float64) - wanted)
    # Zero has no size of its own, and stepping from -0.3 by 0.1 just misses it.
    scale = np.abs(values[np.isfinite(values)]).max(initial=0)
    tolerance = (
        abs(wanted) * (_FOUR_DIGITS if is_converted else 1e-6 if values.itemsize < 8 else 1e-9)
        if wanted
        else scale * 1e-14
    )
    return distance <= min(tolerance, distance[~np.isnan(distance)].min(initial=np.inf))
