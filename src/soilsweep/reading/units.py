"""Quantities with units, converted to m, kN, kPa and degrees.

pint does the conversion but never sees the user's text. Its parser evaluates arithmetic, and would take
"2 H" for henries and "5 kn" for knots. The text is split here and its words are looked up in `_WORDS`.
"""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

import numpy as np

from soilsweep.errors import InputError, Place
from soilsweep.reading.characters import plain

_SPELLINGS = {
    "meter": "m meter meters metre metres 米",
    "decimeter": "dm",
    "centimeter": "cm centimeter centimeters centimetre centimetres 厘米",
    "millimeter": "mm millimeter millimeters millimetre millimetres 毫米",
    "micrometer": "μm um",
    "kilometer": "km",
    "foot": "ft foot feet",
    "inch": "in inch inches",
    "yard": "yd yard yards",
    "newton": "n newton newtons",
    "decanewton": "dan",
    "kilonewton": "kn kilonewton kilonewtons 千牛",
    "meganewton": "mn",
    "force_kilogram": "kgf",
    "force_metric_ton": "tf",
    "force_pound": "lbf",
    "kip": "kip kips",
    "pascal": "pa pascal pascals",
    "hectopascal": "hpa",
    "kilopascal": "kpa kilopascal kilopascals 千帕",
    "megapascal": "mpa megapascal megapascals 兆帕",
    "gigapascal": "gpa",
    "bar": "bar",
    "atmosphere": "atm",
    "psi": "psi",
    "ksi": "ksi",
    "force_pound / foot ** 2": "psf",
    "kip / foot ** 2": "ksf",
    "short_ton_force / foot ** 2": "tsf",
    "force_pound / foot ** 3": "pcf",
    "kip / foot ** 3": "kcf",
    "force_pound / foot": "plf",
    "kip / foot": "klf",
    "degree": "° deg degree degrees 度",
    "radian": "rad radian radians",
    "gon": "gon",
    "percent": "% percent",
    # Masses are known only so that they can be refused with the right mend.
    "gram": "g",
    "kilogram": "kg",
    "metric_ton": "t mg tonne tonnes",
    "pound": "lb lbs",
}
_WORDS = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
# Letter case is forgiven (KN, Mpa) except where it spells another prefix: milli for mega, or the reverse.
_OTHER_PREFIX = {"mPa", "mN", "Mm"}
# The unit "force" is per metre in a plane problem, such as a strip.
EITHER_FORCE = "kN or kN/m"
_KINDS = {
    "m": "a length",
    "m2": "an area",
    "kPa": "a stress",
    "kN": "a force",
    "kN/m": "a force per length",
    "kN/m3": "a unit weight",
    "degree": "an angle",
    "1": "a pure number",
    "1/kPa": "a compressibility",
    "force": "a force",
}
_PROJECT_UNITS = [*(unit for unit in _KINDS if unit != "force"), "m3", "m4", "1/m", "kN*m", "kN*m2"]

_FACTOR = r"([^\W\d_]{1,20}|°)(?:(?:\^|\*\*)?(-?[1-4]))?"
_UNIT = re.compile(rf"%|(?:1? ?/ ?)?{_FACTOR}(?:(?: ?[/*·.] ?|[ -]){_FACTOR}){{0,3}}\.?")
# A force and a length with nothing between them, as in kNm and kNm-3. Lower-case nm is no moment.
_JOINED = re.compile(r"\b((?i:kn|kips?|lbf|kgf|tf)|MN|N)((?i:mm|m|ft))(?![^\W\d_])")
_QUANTITY = re.compile(r"((?>[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|[+-]?inf\b)\s*(.+)")


def parse_quantity(text: str, unit: str) -> float | None:
    """The value of "4 ft" in `unit`, or None if `text` is not a number followed by a unit."""
    quantity = split_quantity(text)
    return None if quantity is None else _scaled(*quantity, unit)


def to_project_units(text: str) -> tuple[float, str] | None:
    """A quantity of any kind as a value and a unit in the system of m, kN, kPa and degrees."""
    quantity = split_quantity(text)
    if quantity is None:
        return None
    unit = project_unit(quantity[1])
    return _scaled(*quantity, unit), unit


@lru_cache(maxsize=256)
def conversion_factor(unit_text: str, unit: str) -> float:
    """What a value in `unit_text` is multiplied by to be in `unit`."""
    if _tidy(unit_text) == unit != "force":
        return 1.0
    targets = ("kN", "kN/m") if unit == "force" else (unit,)
    if unit != "force" and _powers(unit_text) == _powers(unit):
        return 1.0
    size, kind = _root(unit_text)
    for target in targets:
        if _root(target)[1] == kind:
            return float(f"{size / _root(target)[0]:.15g}")
    _refuse_mass(unit_text, targets)
    mend = "Leave the unit out, or use %." if unit == "1" else f"Give it in {' or '.join(targets)}."
    raise InputError(f"{unit_text!r} is not a unit for {_KINDS.get(unit, unit)}", mend)


@lru_cache(maxsize=256)
def project_unit(unit_text: str) -> str:
    """The unit in the project's system that measures the same thing as `unit_text`."""
    if _tidy(unit_text) in _PROJECT_UNITS:
        return _tidy(unit_text)
    for unit in _PROJECT_UNITS:
        if _root(unit)[1] == _root(unit_text)[1]:
            return unit
    _refuse_mass(unit_text, tuple(_PROJECT_UNITS))
    raise InputError(f"{unit_text!r} has no counterpart in m, kN, kPa and degrees", "Give the number without a unit.")


def is_unit(text: str) -> bool:
    """Whether `text` is a unit that soilsweep knows."""
    try:
        _powers(text)
    except InputError:
        return False
    return True


def fits(unit_text: str, unit: str | None) -> bool:
    """Whether `unit_text` measures the same kind of thing as `unit`. Any unit fits None."""
    try:
        return bool(conversion_factor(unit_text, unit or project_unit(unit_text)))
    except InputError:
        return False


def is_either_force(text: str) -> bool:
    """Whether a text says "kN, or kN/m for a strip", which needs no conversion."""
    return bool(re.fullmatch(r"kN(/m)? ?(or|[,;]|或| / ) ?kN(/m)?|kN ?\((kN)?/m\)", _tidy(text)))


def unit_attribute(array: Any) -> str:
    """The unit that an xarray or pandas object states, if any."""
    attrs = getattr(array, "attrs", None)
    written = str(attrs.get("units") or attrs.get("unit") or "").strip() if isinstance(attrs, dict) else ""
    return "" if is_either_force(written) else "1" if written in ("-", "dimensionless") else written


def refuse_quantity(value: Any, place: Place) -> None:
    """NumPy would drop the unit of a pint, unyt or astropy quantity."""
    if hasattr(type(value), "magnitude") or (
        isinstance(value, np.ndarray) and (hasattr(value, "unit") or hasattr(value, "units"))
    ):
        mend = "Pass its magnitude in m, kN, kPa or degrees, or text: '4 ft'."
        raise InputError("this is a pint quantity, or another with a unit of its own", mend, place)


def split_quantity(text: str) -> tuple[float, str] | None:
    """A number and the unit after it, as written."""
    match = _QUANTITY.fullmatch(plain(text))
    if not match or not _UNIT.fullmatch(unit := _tidy(match[2])):
        return None
    # "1 / m" and "2 / psi" divide by a parameter; "1 if a else b" is no product of units.
    divides = unit.startswith("/") and not (unit.lower().endswith("pa") and is_unit(unit))
    if divides or unit.split()[0] in ("if", "and", "or"):
        return None
    return float(match[1]), unit


def _scaled(value: float, unit_text: str, unit: str) -> float:
    factor = conversion_factor(unit_text, unit)
    # Rounded so that 1100 mm is the same float as 1.1.
    return value if factor == 1 or math.isinf(value) else float(f"{value * factor:.15g}")


def _tidy(unit_text: str) -> str:
    text = unicodedata.normalize("NFKC", plain(unit_text))
    return " ".join(text.translate(str.maketrans("−⋅∙•∕", "-···/")).split())


def _powers(unit_text: str) -> list[tuple[str, int]]:
    """The unit as pint's names with their exponents."""
    text = _JOINED.sub(r"\1·\2", _tidy(unit_text))
    if text == "1":
        return []
    if text == "%":
        return [("percent", 1)]
    known = "Use a unit such as m, mm, ft, kPa, MPa, psf, kN, kip, kN/m3, pcf, deg or %."
    if not _UNIT.fullmatch(text):
        raise InputError(f"{unit_text[:40]!r} is not a unit", known)
    powers = []
    for factor in re.finditer(rf"(/ ?)?{_FACTOR}", text):
        slash, word, exponent = factor.groups()
        if word in _OTHER_PREFIX:
            raise InputError(f"the prefix of {word!r} is unlikely to be meant", "Write MPa, MN or mm.")
        if word.lower() not in _WORDS:
            raise InputError(f"{word!r} is not a known unit", f"{known} To multiply, write *.")
        powers.append((_WORDS[word.lower()], int(exponent or 1) * (-1 if slash else 1)))
    return powers


@lru_cache(maxsize=256)
def _root(unit_text: str) -> tuple[float, Any]:
    """Size and root units. Unlike pint's dimensions, root units tell an angle from a ratio."""
    powers = _powers(unit_text)
    registry = _registry()
    unit = registry.dimensionless
    for name, exponent in powers:
        unit *= registry.Unit(name) ** exponent
    return registry.get_root_units(unit)


def _refuse_mass(unit_text: str, targets: tuple[str, ...]) -> None:
    weight = _root(unit_text)[1] * _registry().Unit("meter / second ** 2")
    for target in targets:
        if "k" in target and _root(target)[1] == weight:
            mistake = "a density, not a unit weight" if target == "kN/m3" else "based on a mass, not a force"
            raise InputError(
                f"{unit_text!r} is {mistake}",
                f"Multiply by g and give it in {target} (1 t weighs 9.81 kN), "
                "or use a unit of force: kgf, tf, lbf, psf, pcf.",
            )


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
