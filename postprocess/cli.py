"""snrmpi-post: choose a command of `commands`, and turn its errors into an exit status."""

from __future__ import annotations

import io
import sys
from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from types import ModuleType

from snrmpi import __version__
from snrmpi.errors import InputError, RunError, status_of

from .commands import all_commands
from .commands._files import say


def _parser(commands: Mapping[str, ModuleType]) -> ArgumentParser:
    top = ArgumentParser(prog="snrmpi-post", description="Look at the results of snrmpi.")
    top.add_argument("--version", action="version", version=__version__)
    choices = top.add_subparsers(dest="command", required=True)
    for name, command in commands.items():
        summary = command.SUMMARY
        command.add_arguments(choices.add_parser(name, help=summary, description=summary))
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 failure, 2 bad input or usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names and Greek, in any locale
    commands = all_commands()
    options = _parser(commands).parse_args(arguments)
    command = commands[options.command]
    try:
        if missing := [name for name in getattr(command, "NEEDS", ()) if find_spec(name) is None]:
            raise RunError(
                f"{options.command} needs {' and '.join(missing)}: "
                f"pip install 'snrmpi[{command.EXTRA}]'"
            )
        return command.run(options) or 0
    except (InputError, RunError) as error:
        say(str(error))
        return status_of(error)
    except OSError as error:
        say(f"cannot write: {error}; choose another folder with --output")
        return 1
    except KeyboardInterrupt:
        say("interrupted")
        return 1
