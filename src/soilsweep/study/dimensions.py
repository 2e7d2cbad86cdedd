"""Follows force and length through an expression, to catch a force that is added to a pressure.

A plain number may stand for anything, as 24 stands for a unit weight in 24 * B * H. So does whatever it multiplies.
"""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from soilsweep.reading.units import conversion_factor, fits, project_unit
from soilsweep.study.expressions import COMPARISONS, Expression, Term

# The powers of force and of length.
Powers = tuple[float, float]
_POWERS: dict[str, tuple[Powers, ...]] = {
    "1": ((0, 0),),
    "degree": ((0, 0),),
    "m": ((0, 1),),
    # A strip's area is per metre run.
    "m2": ((0, 2), (0, 1)),
    "m3": ((0, 3), (0, 2)),
    "m4": ((0, 4), (0, 3)),
    "1/m": ((0, -1),),
    "kN": ((1, 0),),
    "kN/m": ((1, -1),),
    "kN or kN/m": ((1, 0), (1, -1)),
    "kPa": ((1, -2),),
    "kN/m3": ((1, -3),),
    "1/kPa": ((-1, 2),),
    "kN*m": ((1, 1),),
    "kN*m2": ((1, 2),),
}
_NAMES: dict[Powers, str] = {
    (0, 0): "a pure number",
    (0, 1): "a length (m)",
    (0, 2): "an area (m²)",
    (1, 1): "a moment (kN·m)",
    (1, 0): "a force (kN)",
    (1, -1): "a force per metre (kN/m)",
    (1, -2): "a pressure (kPa)",
    (1, -3): "a unit weight (kN/m³)",
}
_FORCES, _PRESSURE = {(1, 0), (1, -1)}, {(1, -2)}
# A number in this range, on a force or a pressure, is most likely a partial factor or one over a safety factor.
_PARTIAL_FACTORS = (1 / 3.5, 2)
_ALIKE = ("Add", "Sub", "min", "max", "where", "atan2", *COMPARISONS)
_UNCHANGED = ("USub", "UAdd", "abs", "floor", "ceil", "radians", "degrees")


@dataclass(frozen=True)
class Dimension:
    """The powers that a value may have; none for a plain number, which then has a `size` if that is known."""

    powers: frozenset[Powers] = frozenset()
    size: float | None = None
    # Whether a plain number was taken for a partial factor on the way.
    is_guessed: bool = False
    # The unit, where it is not ours: a registered model may give a settlement in mm.
    foreign_unit: str = ""

    @classmethod
    def of_unit(cls, unit: str | None, size: float | None = None) -> "Dimension":
        if unit and unit not in _POWERS and fits(unit, None):
            ours = project_unit(unit)
            return cls(frozenset(_POWERS[ours]), foreign_unit=unit if conversion_factor(unit, ours) != 1 else "")
        return cls(frozenset(_POWERS[unit])) if unit in _POWERS else cls(size=size)

    @property
    def unit(self) -> str | None:
        """Ours for it, where that is certain. A pure number may be an angle."""
        units = [
            unit for unit, powers in _POWERS.items() if self.powers in (set(powers), {powers[0]}) and any(powers[0])
        ]
        return self.foreign_unit or (units[0] if units and not self.is_guessed else None)

    def clashes_with(self, other: "Dimension") -> bool:
        if not self.powers or not other.powers:
            return False
        if self.powers & other.powers:
            return self.foreign_unit != other.foreign_unit
        pairs = ((self.powers, other.powers), (other.powers, self.powers))
        is_force_and_pressure = any(first <= _FORCES and second == _PRESSURE for first, second in pairs)
        return is_force_and_pressure or not (self.is_guessed or other.is_guessed)

    def __str__(self) -> str:
        if self.foreign_unit:
            return f"a value in {self.foreign_unit}"
        force, length = max(self.powers)
        return _NAMES.get((force, length), f"a quantity in kN^{force:g} m^{length:g}")


_PURE = Dimension.of_unit("1")


def dimension_of(expression: Expression, known: Mapping[str, Dimension], clashes: list[str]) -> Dimension:
    """Each pair that cannot be added or compared is put in `clashes`, in words."""

    def visit(term: Term) -> Dimension:
        if not isinstance(term, tuple):
            return known.get(term, Dimension()) if isinstance(term, str) else Dimension(size=term)
        head, parts = term[0], [visit(operand) for operand in term[1:]]
        if head in _UNCHANGED:
            return parts[0]
        if head in ("Mult", "Div"):
            return _product(parts[0], parts[1], 1 if head == "Mult" else -1)
        if head in ("Pow", "sqrt"):
            return _power(parts[0], 0.5 if head == "sqrt" else term[2])
        if head not in _ALIKE:
            return _PURE if parts[0].powers else Dimension()
        sized = [part for part in (parts[1:] if head == "where" else parts) if part.powers]
        for part in (part for part in sized if part.clashes_with(sized[0])):
            clashes.append(f"{sized[0]} and {part}")
            return Dimension()
        if not sized or head in ("atan2", *COMPARISONS):
            return Dimension()
        return min(sized, key=lambda part: (part.is_guessed, len(part.powers)))

    return visit(expression.term)


def _product(left: Dimension, right: Dimension, sign: int) -> Dimension:
    combine: Callable[[float, float], float] = operator.mul if sign > 0 else operator.truediv
    if left.foreign_unit or right.foreign_unit:
        return Dimension()
    if left.powers and right.powers:
        powers = {(a[0] + sign * b[0], a[1] + sign * b[1]) for a in left.powers for b in right.powers}
        return Dimension(frozenset(powers), is_guessed=left.is_guessed or right.is_guessed)
    if left.size and right.size:
        return Dimension(size=combine(left.size, right.size))
    sized, number = (right, left) if sign > 0 and right.powers else (left, right)
    is_factor = number.size and _PARTIAL_FACTORS[0] <= abs(combine(1, number.size)) < _PARTIAL_FACTORS[1]
    if is_factor and sized.powers <= _FORCES | _PRESSURE:
        return Dimension(sized.powers, is_guessed=True)
    return Dimension()


def _power(base: Dimension, exponent: Term) -> Dimension:
    if not isinstance(exponent, float) or base.foreign_unit:
        return Dimension()
    return Dimension(
        frozenset((force * exponent, length * exponent) for force, length in base.powers), None, base.is_guessed
    )
