import pytest
from storage_targets import target  # noqa: F401

from wgraph.storage import Store


@pytest.fixture
def store(target):  # noqa: F811
    with Store(target) as opened:
        yield opened
