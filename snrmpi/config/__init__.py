"""YAML and units in, frozen cgs values out."""

import importlib
from typing import TYPE_CHECKING, Any

from ..errors import InputError

if TYPE_CHECKING:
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

# Each is imported when it is first asked for, so that ranks that read no input load no pydantic.
_MODULES = {
    "Config": ".schema.config",
    "Species": ".schema.species",
    "Sweep": ".reading.sweep",
    "differences": ".reading.dump",
    "dump_config": ".reading.dump",
    "load_config": ".reading.load",
    "load_sweep": ".reading.sweep",
    "parse_config": ".reading.load",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
