"""The report's figures, as functions from a Dataset to a matplotlib Figure. Save one with `savefig`.

Dimensions that a figure does not show are held at their middle value, or at the first theory, unless
`at={"H": 8}` says otherwise. The figure states the values.
"""

from soilsweep.report.comparison_figures import predicted_against_measured, ranking, ratio_map
from soilsweep.report.drawing import draw_case
from soilsweep.report.sensitivity_figures import morris_plane, sobol_bars, tornado
from soilsweep.report.sweep_figures import contour, curves, mechanism_map
from soilsweep.report.uncertainty_figures import alpha_bars, histogram, pf_map, reliability_curves

__all__ = [
    "alpha_bars",
    "contour",
    "curves",
    "draw_case",
    "histogram",
    "mechanism_map",
    "morris_plane",
    "pf_map",
    "predicted_against_measured",
    "ranking",
    "ratio_map",
    "reliability_curves",
    "sobol_bars",
    "tornado",
]
