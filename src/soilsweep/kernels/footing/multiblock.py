"""Soubra's (1999) upper bound on Nγ, from a spline through the optima that `multiblock_search` finds.

The table holds the spline of ln(Nγ / tan φ). `python -m soilsweep.kernels.footing.build_splines` rebuilds it.
"""

import math
from pathlib import Path

from soilsweep.kernels.footing.characteristics import LARGEST_PHI
from soilsweep.kernels.numerics.elementary import exp, tan
from soilsweep.kernels.numerics.jit import formula
from soilsweep.kernels.numerics.splines import blend, friction_position, load_table, locate

TABLE_PATH = Path(__file__).with_name("multiblock_table.npy")
# So many because the curvature jumps where the critical wedge becomes flat.
CELLS = 2048

_TABLE = load_table(TABLE_PATH, CELLS + 3)


@formula
def soubra_ngamma(phi: float) -> float:
    """Nγ of the symmetric mechanism with 14 blocks a side, under a rough base. NaN outside 0 ≤ φ ≤ 60°."""
    t = tan(phi)
    first, weights = locate(friction_position(t), CELLS)
    return t * exp(blend(_TABLE, first, weights)) if (phi >= 0) & (phi <= LARGEST_PHI) else math.nan
