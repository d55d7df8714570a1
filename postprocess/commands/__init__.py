"""The commands of snrmpi-post: each module here whose name has no leading underscore.

A command has a one-line `SUMMARY`, `add_arguments(parser)` and `run(options)`, which may return
an exit status. `NEEDS` lists the optional libraries that it uses and `EXTRA` names the extra that
brings them. Every command is imported at each start, so it imports such libraries inside `run`.
"""

from __future__ import annotations

import importlib
import pkgutil
from types import ModuleType


def all_commands() -> dict[str, ModuleType]:
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    return {
        name: importlib.import_module(f"{__name__}.{name}")
        for name in sorted(names)
        if not name.startswith("_")
    }
