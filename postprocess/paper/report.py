"""The table of claims."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import NamedTuple

from astropy.table import Table

from .checks import Check
from .claims import CLAIMS
from .models import MissingRun, Models

_HOLDS = {True: "yes", False: "no", None: "remark"}


class Claim(NamedTuple):
    number: int
    title: str
    checks: list[Check]  # empty if a run is missing

    @property
    def verdict(self) -> str:
        """A claim is met only if all of its statements hold."""
        counted = [check.met for check in self.checks if check.met is not None]
        if not counted:
            return "not run"
        return "met" if all(counted) else f"not met ({sum(counted)} of {len(counted)} hold)"


def judge(runs: Models) -> list[Claim]:
    claims = []
    for number, (title, checks) in enumerate(CLAIMS.items(), 1):
        try:
            claims.append(Claim(number, title, list(checks(runs))))
        except MissingRun:
            claims.append(Claim(number, title, []))
    return claims


def as_text(claims: list[Claim]) -> str:
    lines = []
    for claim in claims:
        lines.append(f"\n{claim.number:2}. {claim.title}: {claim.verdict}")
        for statement, measured, met in claim.checks:
            line = f"    {_HOLDS[met]:7}{statement}: {measured}"
            lines.append(textwrap.fill(line, 100, subsequent_indent=" " * 13))
    return "\n".join(lines)


def as_markdown(claims: list[Claim]) -> str:
    lines = ["| # | the paper says | measured | holds |", "|---|---|---|---|"]
    for claim in claims:
        lines.append(f"| {claim.number} | **{claim.title}** | | **{claim.verdict}** |")
        lines += [f"| | {text} | {value} | {_HOLDS[met]} |" for text, value, met in claim.checks]
    return "\n".join(lines) + "\n"


def write(claims: list[Claim], folder: Path) -> list[Path]:
    rows = [
        (claim.number, claim.title, claim.verdict, statement, measured, _HOLDS[met])
        for claim in claims
        for statement, measured, met in claim.checks or [Check("", "", None)]
    ]
    table = Table(rows=rows, names=("number", "claim", "verdict", "statement", "measured", "holds"))
    folder.mkdir(parents=True, exist_ok=True)
    markdown, ecsv = folder / "claims.md", folder / "claims.ecsv"
    markdown.write_text(as_markdown(claims), encoding="utf-8")
    with ecsv.open("w", encoding="utf-8", newline="") as file:
        table.write(file, format="ascii.ecsv")
    return [markdown, ecsv]
