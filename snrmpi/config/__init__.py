"""YAML and units in, frozen cgs values out."""

from ..errors import InputError
from .reading.dump import differences, dump_config
from .reading.load import load_config, parse_config
from .reading.sweep import Sweep, load_sweep
from .schema.config import Config
from .schema.species import Species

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
