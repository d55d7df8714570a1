"""Arguments and results on their way between Python and a kernel."""

import importlib.util
import re
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from snrmpi import jit
from snrmpi.jit import fingerprint
from snrmpi.particles import simd
from snrmpi.state import PARTICLE

LIMIT = 3


class Span(NamedTuple):
    low: float
    high: float


class Sample(NamedTuple):
    span: Span
    records: np.ndarray
    weighted: bool


@jit.kernel
def same(value):
    return value


@jit.kernel
def corner(table, row=1):
    return table[row, 2], table.shape[0]


@jit.inline
def is_within(span, value):
    return span.low <= value < span.high


@jit.kernel
def mark(sample):
    for record in sample.records:
        if is_within(sample.span, same(record.x)):
            record.u = record.weight if sample.weighted else 1.0


@jit.kernel
def limited(count):
    if count > LIMIT:
        raise ValueError("too many")
    return count


def test_scalars_and_tuples_come_back_as_they_went():
    values = [1.5, np.float64(2.5), np.float32(0.1), -(2**63), np.uint64(2**64 - 1), np.int8(-3)]
    values += [True, np.bool_(False), None, (1, 2.5), (1, 2.5, 3), Span(1.0, 2.0), (1.0, 2.0)]
    for value in values * 2:
        plain = value.item() if isinstance(value, np.generic) else value
        assert (same(value), type(same(value))) == (plain, type(plain))
    with pytest.raises(OverflowError):
        same(2**64)


def test_each_kind_of_array_gets_its_own_code():
    table = np.arange(48.0).reshape(6, 8)
    frozen = table + 1
    frozen.flags.writeable = False
    tables = table, table.T, table[::-2, 1::2], table.astype("f4"), table.astype("i8"), frozen
    for each in tables * 2:
        assert corner(each, 2) == (each[2, 2], len(each))
    assert [corner(table), corner(table, row=3)] == [(10.0, 6), (26.0, 6)]


def test_nested_tuples_and_records_and_no_reference_is_kept():
    records = np.zeros(4, PARTICLE)
    records["x"], records["weight"] = np.arange(4), 7
    mark(Sample(Span(1.0, 3.0), records, True))
    references = sys.getrefcount(records)
    assert mark(Sample(Span(2.0, 9.0), records, False)) is None
    assert records["u"].tolist() == [0, 7, 1, 1]
    assert sys.getrefcount(records) == references
    assert is_within(Span(1.0, 3.0), 2.0) is True


def test_errors_reach_python():
    assert limited(2) == 2
    with pytest.raises(ValueError, match="too many"):
        limited(4)
    with pytest.raises(TypeError, match="list"):
        limited([1])
    with pytest.raises(TypeError, match="too many positional"):
        limited(1, 2)


def test_the_key_follows_constants_and_callees(monkeypatch):
    def keys():
        return [fingerprint.of_function(each.py_func) for each in (limited, mark)]

    before = keys()
    monkeypatch.setitem(globals(), "LIMIT", 4)
    assert [old == new for old, new in zip(before, keys(), strict=True)] == [False, True]
    monkeypatch.setitem(globals(), "same", limited)
    assert keys()[1] != before[1]


def test_intrinsics_use_nothing_of_ours_from_outside_their_folder():
    """The cache is keyed on that folder alone."""
    modules = {each.intrinsic_module for each in vars(simd).values() if type(each) is jit.Intrinsic}
    assert modules
    for module in modules:
        source = Path(importlib.util.find_spec(module).origin).read_text()
        assert not re.search(r"(from|import) (\.\.|snrmpi)", source), module
