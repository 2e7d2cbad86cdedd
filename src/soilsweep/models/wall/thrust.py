"""What a theory of active thrust is given, and what it returns."""

from dataclasses import dataclass

from soilsweep.graph import Node, Operand, apply
from soilsweep.kernels.numerics.elementary import tan
from soilsweep.kernels.wall import backfill, loaded_wedge, wedge
from soilsweep.models.wiring import Wiring

LOADS = ("surcharge", "kh", "kv", "slope", "water_depth")


@dataclass(frozen=True)
class Wall:
    """`b0` is None for an unlimited backfill."""

    wiring: Wiring
    gamma: Node
    H: Node
    delta: Node
    cw: Node
    b0: Node | None

    @classmethod
    def of(cls, wiring: Wiring) -> "Wall":
        b0 = wiring["b0"] if "b0" in wiring.active else None
        return cls(wiring, wiring["gamma"], wiring["H"], wiring["delta"], wiring["cw"], b0)

    @property
    def cracked(self) -> bool:
        return self.wiring.option("tension_crack") != "none"

    @property
    def loaded(self) -> bool:
        return self.cracked or bool(self.wiring.active & set(LOADS))

    @property
    def ground(self) -> tuple[Node, Node, Node]:
        wet = "water_depth" in self.wiring.active
        return (self.gamma, self.wiring.saturated_unit_weight() if wet else self.gamma, self.wiring["water_depth"])

    @property
    def fluid_thrust(self) -> Node:
        return apply(wedge.fluid_thrust, self.gamma, self.H)

    @property
    def tension_depth(self) -> Node:
        wiring = self.wiring
        return apply(backfill.crack_depth, wiring["phi"], wiring["c"], *self.ground, wiring["surcharge"], self.H)

    @property
    def intact_height(self) -> Node:
        return apply(loaded_wedge.intact_height, self.H, self.tension_depth) if self.cracked else self.H

    @property
    def rise(self) -> Node:
        return apply(tan, self.wiring["slope"])

    def flattest_slope(self, mu: Node) -> Node:
        _, gamma_sat, water_depth = self.ground
        kh, kv = self.wiring["kh"], self.wiring["kv"]
        return apply(loaded_wedge.flattest_plane, mu, self.rise, kh, kv, gamma_sat, water_depth, self.H)


@dataclass(frozen=True)
class Thrust:
    """An effective force inclined at `delta`. `coefficient` is force/½γH², where that comes first."""

    force: Node
    delta: Node
    theta: Operand
    mechanism: Operand
    coefficient: Node | None = None
    verdict: Node | None = None
    on_trial_plane: Node | None = None
    # 1 where a single plane ends on the far face.
    meets_far_face: Node | None = None
    planes: Node | None = None
