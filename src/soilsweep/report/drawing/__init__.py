"""Draws one case to scale. Unlike the report's figures, this calls the models again for their geometry."""

import xarray as xr
from matplotlib.figure import Figure

from soilsweep.report.drawing.case import case_of
from soilsweep.report.drawing.footings import draw_footing
from soilsweep.report.drawing.walls import draw_wall
from soilsweep.report.style import styled

_DRAWINGS = {"wall": draw_wall, "passive": draw_wall, "bearing": draw_footing}


@styled
def draw_case(dataset: xr.Dataset) -> Figure:
    """One case of `wall`, `passive` or `bearing`: a scalar result, or a single point selected from a larger one."""
    case = case_of(dataset, _DRAWINGS)
    return _DRAWINGS[case.model.name](case)
