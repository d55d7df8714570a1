"""The kernels as compiled with bounds checks, and for the plainest CPU of this architecture."""

from tests.helpers.processes import ROOT, assert_same_bits, run_python, run_snrmpi

# One build serves both purposes, since each takes a while to compile.
PLAIN = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}


def test_random_remnants_stay_in_bounds_and_a_plain_cpu_gives_the_same_bits(tmp_path):
    run_python(ROOT / "tests/helpers/random_remnants.py", env=PLAIN)
    arguments = ROOT / "inputs/csm_kB20r.yaml", "--set", "particles.count=3000", "--output"
    run_snrmpi(*arguments, tmp_path / "plain", env=PLAIN)
    run_snrmpi(*arguments, tmp_path / "native")
    assert_same_bits(tmp_path / "plain", tmp_path / "native")


OTHER_WIDTH = """
import runpy
from snrmpi import jit
has_avx512 = "+avx512f" in jit.cpu_features()
jit.cpu_features = lambda: [] if has_avx512 else ["+avx512f"]
from snrmpi.particles.simd import WIDTH
assert WIDTH == (16 if has_avx512 else 32)
runpy.run_module("snrmpi", run_name="__main__")
"""


def test_the_vectors_of_another_cpu_give_the_same_bits(tmp_path):
    arguments = ROOT / "inputs/csm_kB20r.yaml", "--set", "particles.count=3000", "--output"
    run_python("-c", OTHER_WIDTH, *arguments, tmp_path / "other")
    run_snrmpi(*arguments, tmp_path / "native")
    assert_same_bits(tmp_path / "other", tmp_path / "native")
