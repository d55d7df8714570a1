"""The vector primitives, the random numbers, and the machine code they give."""

import platform
import re

import numba
import numpy as np
import pytest

from snrmpi.particles import lanes, simd
from snrmpi.state import PARTICLE


def elementwise(function, values):
    @numba.njit
    def apply(records, ends):
        for start in range(0, len(records), simd.WIDTH):
            old = lanes.load(records, start)
            new = lanes.Outcome(
                function(old.x), old.region, old.u, old.mu, old.time_left, old.draws
            )
            simd.deal_words(records, ends, simd.bits(0), lanes.words_of(old, new))

    raw = np.random.default_rng(0).integers(0, 256, len(values) * PARTICLE.itemsize, np.uint8)
    records = raw.view(PARTICLE)
    records["x"] = values
    before = records.copy()
    apply(records, np.zeros(1, np.int64))
    before["x"] = records["x"]
    assert before.tobytes() == records.tobytes()
    return records["x"], apply


@pytest.mark.parametrize(
    ("ours", "exact", "values", "error"),
    [
        (simd.exp, np.exp, np.linspace(-79, 79, 4096), 3e-6 + 79e-7),
        (simd.exp, np.exp, np.linspace(-2, 2, 4096), 3e-6 + 2e-7),
        (simd.log, np.log, np.geomspace(1e-30, 1e30, 4096), 5e-7),
        (simd.log, np.log, np.linspace(0.5, 2, 4096), 5e-7),
        (simd.quarter_sine, np.sin, np.linspace(-np.pi / 2, np.pi / 2, 4096), 1.2e-6),
    ],
)
def test_elementary_functions_are_as_good_as_they_say(ours, exact, values, error):
    expected = exact(values.astype(np.float32).astype(float))
    np.testing.assert_allclose(elementwise(ours, values)[0], expected, rtol=error)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_the_arithmetic_is_packed():
    compiled = elementwise(simd.exp, np.zeros(simd.WIDTH))[1]
    assembly = compiled.inspect_asm(compiled.signatures[0])
    assert re.search(r"mulps", assembly)
    assert not re.search(r"(mul|add)ss", assembly)


@numba.njit
def philox(counter, key, records):
    words = (
        simd.bits(counter[0]),
        simd.bits(counter[1]),
        simd.bits(counter[2]),
        simd.bits(counter[3]),
    )
    words = simd.philox(words, key[0], key[1])
    simd.deal_words(records, np.zeros(1, np.int64), simd.bits(0), words + words)


@pytest.mark.parametrize(
    ("counter", "key", "expected"),
    [  # The known-answer tests of Random123.
        ((0, 0, 0, 0), (0, 0), (0x5F6FB709, 0x0D893F64, 0x4F121F81, 0x4F730A48)),
        ((0xFFFFFFFF,) * 4, (0xFFFFFFFF,) * 2, (0x5207DDC2, 0x45165E59, 0x4D8EE751, 0x8C52F662)),
        (
            (0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344),
            (0xA4093822, 0x299F31D0),
            (0x4DFCCABA, 0x190A87F0, 0xC47362BA, 0xB6B5242A),
        ),
    ],
)
def test_philox_known_answers(counter, key, expected):
    records = np.zeros(simd.WIDTH, PARTICLE)
    philox(counter, key, records)
    assert (records.view(np.uint32).reshape(-1, 4) == expected).all()
