"""python -m snrmpi.examples: list the shipped inputs and job templates, or write them out."""

from __future__ import annotations

import argparse
import difflib
import os
import sys
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from .errors import DONE, InputError, status_of

_FOLDERS = ("inputs", "jobs")


def _shipped() -> dict[str, Path]:
    """Each file, by its name in the source tree."""
    package = Path(__file__).resolve().parent
    # The folders are inside the package once it is installed, and beside it in a checkout.
    root = package if (package / "inputs").is_dir() else package.parent
    files = (file for folder in _FOLDERS for file in sorted((root / folder).rglob("[!._]*")))
    return {
        file.relative_to(root).as_posix(): file
        for file in files
        if file.is_file() and "__pycache__" not in file.parts
    }


def _summary(file: Path) -> str:
    """The first line of the file's opening comment."""
    lines = file.read_text(encoding="utf-8").splitlines()
    return next((line[2:] for line in lines if line.startswith("# ")), "")


def _select(wanted: Sequence[str], files: dict[str, Path]) -> list[str]:
    """The files named by path, folder, file name or stem, with the files that they need."""
    names: dict[str, set[str]] = {}
    for name in files:
        path = PurePosixPath(name)
        for alias in (name, path.name, path.stem, path.parent.name, *map(str, path.parents)):
            names.setdefault(alias, set()).add(name)
    chosen: set[str] = set()
    for word in wanted or ["."]:
        if word.rstrip("/") not in names:
            meant = difflib.get_close_matches(word, names, n=1)
            fix = f"did you mean {meant[0]}?" if meant else "run with no arguments for a list"
            raise InputError(f"{word!r} is not a shipped file; {fix}")
        chosen |= names[word.rstrip("/")]
    pending = list(chosen)
    while pending:
        needed = _needed(files[pending.pop()], files) - chosen
        chosen |= needed
        pending += needed
    return sorted(chosen)


def _needed(file: Path, files: dict[str, Path]) -> set[str]:
    """A sweep's base inputs, and an input's table."""
    if file.suffix != ".yaml":
        return set()
    lines = file.read_text(encoding="utf-8").splitlines()
    settings = " ".join(line.partition("#")[0] for line in lines)
    return {name for name, other in files.items() if other.name in settings}


def _write(files: dict[str, Path], folder: Path, overwrite: bool) -> None:
    contents = {folder / name: file.read_bytes() for name, file in files.items()}
    changed = [
        str(target)
        for target, content in contents.items()
        if os.path.lexists(target) and not (target.is_file() and target.read_bytes() == content)
    ]
    if changed and not overwrite:
        raise InputError(
            "nothing was written, since these exist and differ from the shipped files: "
            f"{', '.join(changed)}. Choose another folder, or pass --overwrite"
        )
    for target, content in contents.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
        print(target)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m snrmpi.examples",
        description="List the shipped inputs and job templates, or write them out.",
    )
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="such as ism_kB10 or jobs; default: all"
    )
    parser.add_argument(
        "--output", type=Path, metavar="DIR", help="write the files to DIR/inputs and DIR/jobs"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace files that differ")
    options = parser.parse_intermixed_args(arguments)
    shipped = _shipped()
    try:
        files = {name: shipped[name] for name in _select(options.names, shipped)}
        if options.output is not None:
            _write(files, options.output, options.overwrite)
            return DONE
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return status_of(error)
    width = max(map(len, files))
    for name, file in files.items():
        print(f"{name:{width}}  {_summary(file)}")
    print("\nAdd --output DIR to write them out.")
    return DONE


if __name__ == "__main__":
    sys.exit(main())
