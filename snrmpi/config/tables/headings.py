"""A column's name, its unit and whether it holds logarithms, from its heading."""

from __future__ import annotations

import math
import re

from .sheet import Column, Subject

BRACKET = r"\[[^\]]{0,100}\]|\((?:[^()]|\([^()]{0,100}\)){0,100}\)"
_LOG = re.compile(r"(?i)(log_?\{?10\}?|log|lg|ln)[\s_]*([^\s_0-9].*)")


def heading(text: str, subject: Subject, unit: str = "") -> Column:
    """The unit, if the file declares one apart, wins over any in the text."""
    text, log_base = text.strip()[:200], None
    text = re.sub(r"(?i)^(\w+)_(log(?:10)?)\b", r"\2_\1", text)  # n_log
    if log := _LOG.fullmatch(text):
        # log10(r/cm), log(r) [cm] and log r [cm]
        inner = re.fullmatch(rf"({BRACKET})\s*(.*)", log[2])
        bare = f"{inner[1][1:-1]} {inner[2]}".strip() if inner else log[2]
        is_apart = bool(inner) or not text[log.end(1)].isalpha()
        name = _split(bare, subject)[0]
        if is_apart or subject.is_abscissa(name) or subject.is_ordinate(name):
            text, log_base = bare, math.e if log[1].lower() == "ln" else 10.0
    name, own_unit = _split(text, subject)
    unit = unit.strip() or own_unit
    if dex := re.fullmatch(r"(?:dex|log|log10)\s*\((.*)\)|log(?:10)? (.*)|\[(.*)\]", unit):
        unit, log_base = dex[1] or dex[2] or dex[3] or "", 10.0
    elif unit == "dex":
        unit, log_base = own_unit if own_unit != "dex" else "", 10.0
    return Column(name, "" if set(unit) <= {"-"} else unit, (), log_base)


def _split(text: str, subject: Subject) -> tuple[str, str]:
    """Split `radius [pc]`, `radius (pc)`, `radius/pc`, `radius_pc` or `radius in pc`."""
    bracketed = re.fullmatch(rf"(.*?)({BRACKET})", text)
    if bracketed and (bracketed[2][0] == "[" or subject.is_unit(bracketed[2][1:-1].strip())):
        return bracketed[1].strip(" /"), bracketed[2][1:-1].strip()
    for gap in re.finditer(r"\s+in\s+|[\s_/,]+", text[:80]):
        rest = text[gap.end() :]
        for unit in _spelt_in_a_name(rest) if gap[0] == "_" else [rest]:
            if subject.is_unit(unit):
                return text[: gap.start()], unit
    if bracketed:
        return bracketed[1].strip(" /"), bracketed[2][1:-1].strip()
    return text, ""


def _spelt_in_a_name(text: str) -> list[str]:
    """What the end of a name may mean, where slashes and minus signs are left out: n_cm3."""
    text = re.sub(r"(?i)^(k?g)(?=c?m3|cc)", r"\1_", text)
    first, *others = text.lower().split("_") if text.isupper() else text.split("_")
    readings = [text, " ".join([first, *others])]
    if others:
        readings.append(f"{first}/({' '.join(others)})")
    if re.fullmatch(r"c?m[23]|cc", first):
        readings.append(f"1/({' '.join([first, *others])})")
    return readings


def names_in(line: str, width: int) -> list[str]:
    """The headings in a line that only spaces divide, of which there should be `width`."""
    line = line.strip()
    wide = re.split(r"\s{2,}(?![\s\[(])|\t+", line)
    after_units = re.findall(rf"[^\[(]+(?:{BRACKET})(?:\s*(?:{BRACKET}))?|[^\[(]+$", line)
    phrases = r"(?i)\b(?:(?:number|mass|gas|mean|flux) density|(?:log|log10|lg|ln) (?=\w))"
    joined = re.sub(phrases, lambda phrase: phrase[0].replace(" ", "_"), line)
    joined = re.sub(r"(?<=\w) in (?=\S)", "/", joined)
    for names in (words_in(joined), wide, after_units):
        if len(names) == width:
            return [name.strip(" \"'") for name in names]
    return words_in(joined)


def words_in(line: str) -> list[str]:
    """Cells between spaces. Quotes hold one together, and a bracket stays with its word."""
    found = re.findall(rf"""("[^"]*"|{BRACKET}|[^\s\[(]+(?:\s*(?:{BRACKET})){{0,2}})""", line)
    return [cell.strip("\"' \t") for cell in found]
