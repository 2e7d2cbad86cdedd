"""Rebuilds the shipped tables in place: `python -m soilsweep.kernels.footing.build_splines`."""

import math

import numpy as np

from soilsweep.kernels.footing import exact, multiblock
from soilsweep.kernels.footing.characteristics import net_capacity
from soilsweep.kernels.footing.multiblock_search import critical_shapes, log_bound
from soilsweep.kernels.numerics.splines import fit, friction_at, sample_positions
from soilsweep.kernels.soil import prandtl_nc_nq


def weight_factor(along_phi: float, along_share: float, rough: float) -> float:
    """The H of `exact` at this position in its table."""
    phi = friction_at(along_phi)
    balance, start = exact.share_axis(math.tan(phi), along_phi)
    share = max(((start + (1 - start) * along_share) ** 4 - start**4) / (1 - start**4), 0.0)
    strength = balance * share / (1 - share)
    return net_capacity(phi, strength, 1.0, rough) - strength * prandtl_nc_nq(phi)[0]


def exact_page(rough: float, phi_cells: int, share_cells: int) -> np.ndarray:
    """The coefficients for one kind of base."""
    along_phi, along_share = sample_positions(phi_cells), sample_positions(share_cells)
    # At the very end the soil is weightless, and H is 0/0.
    along_share[-2:] = 1 - np.array([0.65, 0.3]) / share_cells
    values = np.log([[weight_factor(u, v, rough) for v in along_share] for u in along_phi])
    return fit(along_phi, fit(along_share, values.T).T)


def multiblock_table(cells: int) -> np.ndarray:
    positions = sample_positions(cells)
    phis = [friction_at(position) for position in positions[:0:-1]]
    falling = [float(log_bound(shape, phi)) for phi, shape in zip(phis, critical_shapes(phis), strict=True)]
    # As φ → 0 the mechanism flattens into the film of the exact solution, with Nγ = ½ tan φ.
    # The margin keeps rounding from putting the bound below it.
    return fit(positions, np.array([math.log(0.5) + 1e-12, *falling[::-1]]))


def main() -> None:
    tables = {
        multiblock.TABLE_PATH: multiblock_table(multiblock.CELLS),
        exact.TABLE_PATH: np.array([exact_page(rough, exact.PHI_CELLS, exact.SHARE_CELLS) for rough in (0.0, 1.0)]),
    }
    if not all(np.isfinite(table).all() for table in tables.values()):
        raise SystemExit("A solution failed, so the tables are left as they were.")
    for path, table in tables.items():
        np.save(path, table)
        print(f"Wrote {path}")


if __name__ == "__main__":
    main()
