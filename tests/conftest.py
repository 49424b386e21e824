import os
from pathlib import Path

import pytest

from support.program import Program


@pytest.fixture
def pixgauge(tmp_path):
    return Program(tmp_path)


@pytest.fixture
def outside_data():
    """Real frames and published answers, which are not ours to ship."""
    folder = os.environ.get("PIXGAUGE_TEST_DATA", "")
    if not folder or not Path(folder).is_dir():
        pytest.skip("PIXGAUGE_TEST_DATA names no folder of outside data")
    return Path(folder).resolve()
