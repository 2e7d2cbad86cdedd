"""The soil's thrust and the water's together, and where they act."""

import itertools
from dataclasses import replace

import numpy as np

from soilsweep.graph import Node, apply, apply_many, as_node
from soilsweep.kernels.numerics.arithmetic import difference, product, quotient
from soilsweep.kernels.status import OUTSIDE_RANGE
from soilsweep.kernels.wall import arching, backfill
from soilsweep.models.wall.thrust import ACTIVE, Thrust, Wall

_GAUSS_POINTS = np.transpose(np.polynomial.legendre.leggauss(8))


def solved(wall: Wall) -> Thrust:
    """The chosen theory's thrust, with its flags."""
    wiring = wall.wiring
    thrust: Thrust = wiring.theory.wire(wall)
    if thrust.verdict:
        wiring.flag(thrust.verdict)
    for friction in ("delta", "delta_far"):
        if friction in thrust.force.leaves:
            wiring.flag_outside(apply(difference, wiring["phi"], wiring[friction]), OUTSIDE_RANGE, low=-1e-12)
    return thrust


def _horizontal_water(wall: Wall) -> Node:
    is_flooded = wall.cracked and wall.wiring.option("tension_crack") == "flooded"
    return apply(backfill.water_thrust, wall.H, wall.wiring["water_depth"], wall.tension_depth if is_flooded else 0.0)


def water_thrust(wall: Wall) -> Node:
    horizontal = _horizontal_water(wall)
    return apply(backfill.inclined_force, horizontal, wall.wiring["batter"]) if wall.battered else horizontal


def resultant(wall: Wall, thrust: Thrust) -> tuple[Node, ...]:
    """Its size, and its horizontal part."""
    return apply_many(backfill.resultant, thrust.force, thrust.delta, _horizontal_water(wall), wall.lean)


def height_of_thrust(wall: Wall, thrust: Thrust) -> Node:
    """∫ Eh(z) dz / Eh, with Eh(z) the thrust on the top z of the wall, split where Eh has a kink."""
    wiring = wall.wiring
    kinks = [wiring["water_depth"]] if "water_depth" in wiring.active else []
    if "c" in thrust.force.leaves and wall.sense == ACTIVE:
        kinks.append(apply(product, wall.tension_depth, 1.0 if wall.cracked else 2.0))
    depths = apply_many(backfill.sorted_depths, kinks[0], kinks[-1], wall.H)[: len(kinks)] if kinks else ()
    moment, water_alone = as_node(0.0), replace(thrust, force=as_node(0.0))
    if thrust.height:
        moment = apply(product, apply(arching.horizontal_part, thrust.force, thrust.delta), thrust.height)
    # An upper part is no case of its own, so what its theory has to say of it is set aside.
    quiet = replace(wall, wiring=wiring.aside())
    for top, bottom in itertools.pairwise((as_node(0.0), *depths, wall.H)):
        for point, weight in _GAUSS_POINTS:
            upper_part = quiet.down_to(apply(backfill.depth_between, top, bottom, (1 + point) / 2))
            _, horizontal = resultant(upper_part, water_alone if thrust.height else wiring.theory.wire(upper_part))
            moment = apply(backfill.add_strip, moment, horizontal, top, bottom, weight / 2)
    return apply(quotient, moment, resultant(wall, thrust)[1])
