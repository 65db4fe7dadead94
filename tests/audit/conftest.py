import pytest


@pytest.fixture(autouse=True)
def _elimination_on_tiny_networks(as_if_large):
    pass
