"""The published files lead to the networks that the figures were measured on."""

from decimal import Decimal

import pytest

from benchmarks import networks, prepare
from tests.shared_data import shared

PUBLISHED = {
    "boston": "boston-links.csv",
    "belgium": "belgium.csv",
    "piedmont": "piedmont.graphml",
    "scheveningen-directed": "scheveningen.graphml",
    "oldenburg": "oldenburg.cedge",
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_prepared_network_is_the_one_that_was_measured(name):
    def by_ends(edges):
        return {(u, v) if networks.is_directed(name) else frozenset((u, v)): Decimal(weight) for u, v, weight in edges}

    shared(f"networks/{name}.csv")
    assert by_ends(prepare.clean(name, shared(f"raw/{PUBLISHED[name]}"))) == by_ends(networks.public(name))
