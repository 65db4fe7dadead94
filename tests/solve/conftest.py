import pytest


@pytest.fixture(autouse=True)
def _general_methods_on_tiny_networks(as_if_large):
    pass
