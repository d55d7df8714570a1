import pytest

pytest.register_assert_rewrite("tests.helpers")


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The folder of data/small.yaml, run straight through on one rank. Leave it unchanged."""
    from tests.helpers.small_runs import run_here

    folder = tmp_path_factory.mktemp("unbroken")
    run_here(folder)
    return folder
