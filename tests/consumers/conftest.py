"""The exports in the real programs. ./dev test-consumers installs those, and names their folder."""

import pytest

from support import Site


@pytest.fixture
def site(tmp_path):
    made = Site(tmp_path / "archive.db")
    yield made
    made.close()
