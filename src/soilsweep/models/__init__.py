"""Each model, declared once: inputs, units, ranges, outputs, theories and sources."""

from soilsweep.errors import InputError, suggest
from soilsweep.models.bearing import BEARING
from soilsweep.models.cavity import CAVITY
from soilsweep.models.passive import PASSIVE_PRESSURE
from soilsweep.models.pile import PILE
from soilsweep.models.spec import Model
from soilsweep.models.wall import WALL

MODELS = {model.name: model for model in (BEARING, WALL, PASSIVE_PRESSURE, CAVITY, PILE)}


def model_named(name: str) -> Model:
    if name not in MODELS:
        own = "A model of your own must first be registered: on the command line, by --load FILE.py."
        raise InputError(f"there is no model {name!r}", f"{suggest(name, MODELS)} {own}")
    return MODELS[name]
