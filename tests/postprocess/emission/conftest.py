import pytest

pytest.importorskip("naima")
