import pytest
from astropy.table import Table

from snrmpi_post.observations import read_observations


@pytest.fixture
def read(tmp_path):
    """The points in a text, in bytes, or in a table that is written in a format."""

    def read(contents, form="ascii.ecsv"):
        path = tmp_path / "points.dat"
        if isinstance(contents, Table):
            contents.write(path, format=form, overwrite=True)
        else:
            path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return read_observations(path, tell=lambda note: None)

    return read
