import pytest

pytest.register_assert_rewrite("tests.helpers")

# With the tests that carry the mark themselves, these files are the subset `-m quick`.
QUICK = (
    "config/test_refusals.py",
    "config/test_python_values.py",
    "display/",
    "flow/test_flow.py",
    "medium/test_losses.py",
    "particles/test_still_gas.py",
    "results/",
    "spectra/",
    "storage/test_format_1.py",
    "theory/",
)


def pytest_itemcollected(item):
    if item.nodeid.removeprefix("tests/").startswith(QUICK):
        item.add_marker(pytest.mark.quick)


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The folder of data/small.yaml, run straight through on one rank. Leave it unchanged."""
    from tests.helpers.small_runs import run_here

    folder = tmp_path_factory.mktemp("unbroken")
    run_here(folder)
    return folder
