import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers fill the cores already
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture
def repository():
    return Path(__file__).parent.parent


@pytest.fixture
def data_folder():
    """The folder of public measurements that HXNET_DATA names."""
    folder = os.environ.get("HXNET_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("HXNET_DATA does not name a folder of measurements")
    return Path(folder)
