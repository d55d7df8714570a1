"""results.h5 by itself, with made-up datasets."""

import tracemalloc

import h5py
import numpy as np
import pytest

from snrmpi.state import Dataset
from snrmpi.storage.results import read_results, update_scalars, write_results

pytestmark = pytest.mark.quick


def write(path, **arrays):
    datasets = {name: Dataset(values, "", "") for name, values in arrays.items()}
    write_results(path, {"input": ""}, {"energy_edges": Dataset(np.ones(2), "", ""), **datasets})


@pytest.mark.parametrize("shape", [(3, 500, 141), (2, 3, 500, 141), (2, 9000, 5), (0, 500, 141)])
def test_large_maps_read_back_whole(tmp_path, shape):
    maps = np.random.default_rng(1).random(shape)
    maps[..., 2:100] = 0
    maps[1:2] = 0
    write(tmp_path / "results.h5", maps=maps)
    np.testing.assert_array_equal(read_results(tmp_path)[1]["maps"].values, maps, strict=True)


def test_empty_energy_bins_take_no_room_and_the_file_is_not_built_in_memory(tmp_path):
    maps = np.zeros((8, 1000, 160))
    maps[..., 32:64] = 1
    tracemalloc.start()
    write(tmp_path / "results.h5", maps=maps, dense=maps.reshape(8, -1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < maps.nbytes / 2
    assert (tmp_path / "results.h5").stat().st_size == pytest.approx(1.2 * maps.nbytes, rel=0.01)


def test_a_scalar_is_updated_under_an_open_reader(tmp_path):
    path = tmp_path / "results.h5"
    write(path, first=np.array(1.0), second=np.array(2.0))
    with h5py.File(path) as reader:
        update_scalars(path, {"first": 0.25, "absent": 3.0})
        assert reader["second"][()] == 2
    found = read_results(path)[1]
    assert (found["first"].values, found["second"].values, "absent" in found) == (0.25, 2, False)
