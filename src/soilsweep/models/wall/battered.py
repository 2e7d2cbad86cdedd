"""The one plane from the toe of a leaning wall that pushes hardest, or of any wall that resists least."""

import math

from soilsweep.graph import Operand, apply, apply_many
from soilsweep.kernels import status
from soilsweep.kernels.numerics.arithmetic import is_below, smaller
from soilsweep.kernels.wall import battered_wedge, loaded_wedge, wedge
from soilsweep.models.wall.thrust import ACTIVE, NO_PEAK, Thrust, Wall


def has_closed_form(wall: Wall) -> bool:
    return not (wall.b0 or wall.cracked or wall.may_hang or {"water_depth", "slope"} <= wall.wiring.active)


def battered_plane(wall: Wall) -> Thrust:
    wiring, sense, rise, lean = wall.wiring, wall.sense, wall.rise, wall.lean
    signed, inclination = wall.signed, wall.inclination
    wall.require_room()
    mu, P, Q = apply_many(wedge.wall_friction, signed(wiring["phi"]), inclination)
    ground, b0 = wall.ground, wall.b0 or math.inf
    H, water_depth, intact = wall.H, ground["water_depth"], wall.intact_height
    if wall.battered and "slope" in wiring.active:
        H, water_depth, intact = apply_many(battered_wedge.above_the_toe, H, water_depth, intact, lean, rise)
    case: dict[str, Operand] = {"sense": sense, "lean": lean, "mu": mu, "P": P, "Q": Q, "H": H, "rise": rise}
    case |= {"c": signed(wiring["c"]), "cw": signed(wall.cw), "kh": signed(wiring["kh"])}
    case |= wiring.named("surcharge", "kv") | ground | {"water_depth": water_depth}
    block = case | {"intact": intact, "b0": b0}
    flattest = wall.flattest_slope(mu) if sense == ACTIVE else rise
    steepest = apply(battered_wedge.steepest_plane, lean, P, Q)
    last_trapezoid, first_triangle = apply_many(loaded_wedge.loaded_kink, flattest, rise, intact, b0)
    on_trapezoid = NO_PEAK
    if has_closed_form(wall):
        *on_triangle, verdict = apply_many(battered_wedge.unlimited_wedge, low=flattest, high=steepest, **case)
    else:
        on_triangle = [*apply_many(battered_wedge.battered_peak, low=first_triangle, high=steepest, **block)[:2]]
        beside = apply_many(loaded_wedge.beside_the_fill, rise)
        longer, shorter = (apply(battered_wedge.battered_thrust, u, **block) for u in beside)
        verdict = apply(loaded_wedge.equilibrium, longer, shorter, flattest=flattest, rise=rise, P=0.0, Q=1.0)
    if wall.b0:
        high = apply(smaller, last_trapezoid, steepest)
        on_trapezoid = apply_many(battered_wedge.battered_peak, low=flattest, high=high, **block)[:2]
    # A trapezoid may be flatter than the ground.
    floor = flattest if wall.b0 else rise
    verdict = apply(
        status.worse, verdict, apply(battered_wedge.range_verdict, sense, flattest, floor, *on_triangle[::-1], P, Q)
    )
    force, theta, mechanism = apply_many(
        wedge.governing, signed(on_triangle[0]), on_triangle[1], *on_trapezoid, wall.fluid_thrust
    )
    if sense != ACTIVE:
        return Thrust(force, inclination, theta, mechanism, verdict=verdict)
    if wall.battered:
        wiring.caution(
            apply(is_below, wiring["batter"], math.radians(-10 - 1e-9)),
            "Where the wall leans more than 10° into the backfill, the true slip surface is curved and a plane "
            "understates the thrust: by 10% at batter = −20°, for φ = 30° and δ = 20°. Use limit_analysis.",
        )
    trial_u = apply(loaded_wedge.trial_plane, wiring["trial_angle"], flattest if wall.b0 else first_triangle)
    trial = apply(
        battered_wedge.behind_the_wall, apply(battered_wedge.battered_thrust, trial_u, **block), trial_u, steepest
    )
    narrow = wall.b0 and apply(wedge.meets_far_face, mechanism, on_triangle[1], last_trapezoid, wall.b0, wall.cw)
    return Thrust(force, inclination, theta, mechanism, verdict=verdict, on_trial_plane=trial, meets_far_face=narrow)
