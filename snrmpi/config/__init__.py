"""YAML and units in, frozen cgs values out."""

from ..errors import InputError
from .dump import differences, dump_config
from .load import load_config, parse_config
from .schema import Config
from .species import Species
from .sweep import Sweep, load_sweep

__all__ = [
    "Config",
    "InputError",
    "Species",
    "Sweep",
    "differences",
    "dump_config",
    "load_config",
    "load_sweep",
    "parse_config",
]
