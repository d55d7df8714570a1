"""What only saves time must change no bit."""

import mmap

import numpy as np
import pytest

from snrmpi.cosmic_rays.bins import Bins
from snrmpi.particles.chunks import CHUNK, ChunkPool
from snrmpi.particles.tables import Tables
from snrmpi.particles.tallies import fixed
from snrmpi.particles.tallies.census import count_spectrum
from snrmpi.simulation import plan
from snrmpi.state import PARTICLE
from tests.helpers.solver import configure, simulate

SMALL = "particles.count=2000", "time={end: 5e9 s, outputs: [3e9 s]}"


def assert_same(ours, theirs):
    assert ours["proton/shock_spectrum"].any()
    for name, values in ours.items():
        np.testing.assert_array_equal(values, theirs[name], err_msg=name)


@pytest.mark.parametrize(
    ("model", "is_simple"),
    [
        (["ism_kB10"], True),
        (["csm_kB20r"], True),
        (["ism_kc"], False),
        (["ism_kB10", "particles.track_angle=true"], False),
        (["ism_kB10", "particles.injection.energy=5 GeV", "diffusion.true_speed=true"], False),
    ],
)
def test_the_smaller_kernel_gives_the_bits_of_the_general_one(monkeypatch, model, is_simple):
    config, simple = configure(*model, *SMALL), []
    quick = simulate(config)

    def only_noted(tables, specialised=Tables.specialised):
        simple.append(not specialised(tables).general)
        return tables

    monkeypatch.setattr(Tables, "specialised", only_noted)
    assert_same(quick, simulate(config))
    assert all(simple) == is_simple


@pytest.mark.parametrize("cells", [0, 3000])
def test_snapshots_kept_from_the_plan_are_those_of_the_run(monkeypatch, cells):
    config = configure("ism_kB10", *SMALL)
    all_kept = simulate(config)
    monkeypatch.setattr(plan, "KEPT_CELLS", cells)
    assert_same(all_kept, simulate(config))


@pytest.mark.parametrize("count", [1, 31, 64, 1000])
def test_the_spectrum_is_the_exact_sum_of_the_weights(count):
    random, records = np.random.default_rng(count), np.zeros(count, PARTICLE)
    records["weight"] = 2.0 ** random.uniform(-36, 30, count)  # none has a bit below 2⁻⁶⁰
    slots = random.integers(5, size=count)
    records["u"] = slots - 0.5
    spectrum = fixed.zeros(5)
    count_spectrum(records, Bins(0.0, 1.0, 3), spectrum)
    for slot, (coarse, fine) in enumerate(spectrum.tolist()):
        weights = records["weight"][slots == slot].tolist()
        assert (coarse << 40) + fine == sum(int(weight * 2.0**60) for weight in weights)


@pytest.mark.parametrize("after_a_full_one", [False, True])
def test_a_chunk_is_used_again_whole(after_a_full_one):
    pool = ChunkPool()
    chunk = pool.take(after_a_full_one)
    pool.give_back(chunk[:5])
    pool.give_back(np.zeros(7, PARTICLE))
    again = pool.take()
    assert len(again) == CHUNK and np.shares_memory(again, chunk)
    assert not np.shares_memory(pool.take(), chunk)


def test_a_system_that_refuses_huge_pages_gives_small_ones(monkeypatch):
    monkeypatch.setattr(mmap, "MADV_HUGEPAGE", -1, raising=False)
    chunk = ChunkPool().take(after_a_full_one=True)
    assert chunk.shape == (CHUNK,) and chunk.flags.owndata
