"""Cosmic-ray acceleration in supernova remnants, by particles or on a grid."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, ModelWarning, RunError

if TYPE_CHECKING:
    from .driver.from_python import simulate
    from .results import Results

__version__ = "0.1.0"
__all__ = ["InputError", "ModelWarning", "Results", "RunError", "simulate"]

# Imported on first use, since every rank of a job imports this package.
_HOMES = {"Results": ".results", "simulate": ".driver.from_python"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
