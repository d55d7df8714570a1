"""Numbers as people write them, held as exact fractions.

A value is rounded to a float once, after its unit is applied, so that `1 nT` and `10 uG`
give the same bits.
"""

from __future__ import annotations

import re
from contextlib import suppress
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

_SIGNS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻−–\u2010\u2011", "0123456789+-----")
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_DECIMAL = rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})"
_TEN_TO = r"10\s*(?:\^|\*\*)\s*[{(]?(?P<power>[+-]?[0-9]+)[})]?"
_EXPONENT = r"(?:[eEdD](?P<{}>[+-]?[0-9]+))?"
_WIDE = Context(prec=20)
_FORMS = [
    re.compile(rf"(?P<sign>[+-]?){form}")
    for form in (
        rf"(?:(?P<digits>{_DECIMAL})\s*(?:[x×*·⋅]|\\times)\s*)?{_TEN_TO}",
        rf"(?P<digits>{_DECIMAL}){_EXPONENT.format('power')}"
        rf"(?:\s*/\s*(?P<divisor>{_DECIMAL}){_EXPONENT.format('divisor_power')})?",
    )
]
# What nearly every cell of a long table is. It reads as the forms above would read it.
_PLAIN = re.compile(
    r"(-?[0-9]{1,30}(?:\.[0-9]{1,30})?(?:[eEdD][+-]?[0-9]{1,2})?)"
    r"(?: ((?![xeEdD])(?:1 / |1?/)?[A-Za-z][ A-Za-z0-9/^*().-]{0,30}(?<! )))?"
)


def plain_signs(text: str) -> str:
    """ASCII for typeset powers and minus signs: cm⁻³ becomes cm^-3."""
    return re.sub("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text).translate(_SIGNS)


@lru_cache(maxsize=64)
def split_number(text: str) -> tuple[Fraction, str]:
    """The number that the text starts with, and the rest."""
    if plain := _PLAIN.fullmatch(text):
        return Fraction(*Decimal(plain[1].lower().replace("d", "e")).as_integer_ratio()), plain[
            2
        ] or ""
    text = plain_signs(text).strip()
    if len(text) > 200:
        raise ValueError("is too long for a number")
    if re.match(r"[+-]?\.?(nan|inf|infinity)\b", text, re.IGNORECASE):
        raise ValueError("must be a finite number")
    match = next(filter(None, (form.match(text) for form in _FORMS)), None)
    if match is None:
        raise ValueError("must start with a number, such as 2.5 or 1e6")
    rest = text[match.end() :].strip()
    if re.match(r",\s*[0-9]", rest):
        raise ValueError(
            "has a comma in its number; write decimals with a point (3.5), "
            "thousands with no separator (1500), and lists in brackets"
        )
    if re.search(r"[,;]\s*[+-]?\.?[0-9]", rest):
        raise ValueError("holds several values; a list goes in brackets, as in [1 pc, 2 pc]")
    if re.match(r"[.:'’]?[0-9]|[eEdD][+-]?[0-9]", rest) and not re.match(r"1\s*/", rest):
        raise ValueError("is not one number; write it without spaces or separators, as in 1.5e6")

    parts = match.groupdict()
    power = int(parts["power"] or 0) - int(parts.get("divisor_power") or 0)
    divisor = _exact(parts.get("divisor") or "1")
    if divisor == 0:
        raise ValueError("divides by zero")
    if abs(power) > 400:
        raise ValueError("has an exponent that is out of range")
    value = _exact(parts["digits"] or "1") * Fraction(10) ** power / divisor
    if value > 10**200:
        raise ValueError("is too large")
    return -value if parts["sign"] == "-" else value, rest


def split_scale(unit: str) -> tuple[Fraction, str]:
    """The power of ten before a column's unit, as in 1e17 cm or 10-12 erg, and the rest."""
    text = re.sub(r"[{}$]|^\s*(?:[x×]|\$?\\times)\s*(?=1)", "", plain_signs(unit)).strip()
    text = re.sub(r"^10(?=[+-][0-9])", "10^", text)
    match = re.match(rf"(?:{_TEN_TO}|[01.]+(?:[eEdD][+-]?[0-9]+)?)(?![0-9])[\s*×·]*", text)
    if match and not re.match(r"1\s*/", text):
        with suppress(ValueError):
            scale, rest = split_number(match[0].rstrip(" *×·"))
            if not rest and re.fullmatch("10*", str(max(scale, 1 / scale) if scale else 0)):
                return scale, text[match.end() :].removeprefix(".")
    return Fraction(1), unit


def _exact(digits: str) -> Fraction:
    return Fraction(Decimal(digits.replace("_", "")))


def write_number(value: float, unit: Fraction = Fraction(1)) -> str:
    """The shortest decimal that, times the unit, reads back as exactly this float."""
    digits = Decimal(repr(float(value) + 0.0))
    if unit != 1:
        exact = Fraction(value) / unit
        for precision in range(1, 20):
            digits = Context(prec=precision).divide(exact.numerator, exact.denominator)
            if float(Fraction(digits) * unit) == value:
                break
    digits = digits.normalize(_WIDE)
    return f"{digits:f}" if -4 <= digits.adjusted() < 6 else f"{digits:e}".replace("e+", "e")
