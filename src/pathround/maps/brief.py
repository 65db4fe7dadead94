"""What a map is to show beside its integers. All of that is checked before any search."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pathround.api.distance_table import NO_ROUTE, Distances
from pathround.api.units import is_auto
from pathround.formats.transit.published import Published
from pathround.formats.transit.timetable import Timetable, complexes
from pathround.maps import rounding
from pathround.maps.diagram import make_diagram
from pathround.maps.expresses import find_expresses
from pathround.maps.geometry import middles
from pathround.maps.positions import NodeSource, Positions, locate
from pathround.maps.routes import Routes, routes_of
from pathround.maps.sheet import Sheet
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.network import Network
from pathround.model.numbers import positive
from pathround.model.terms import Choice
from pathround.tariffs.prices import Prices, published_prices


def published_in(data: Dataset) -> Published | None:
    return data.published if isinstance(data, Timetable) else None


def published_options(published: Published) -> dict[str, Any]:
    """Those under which a feed's own fares are checked and drawn, unless others are given."""
    return {"unit": published.products.unit, "mode": Choice.AUTO}


@dataclass(frozen=True, eq=False)
class Brief:
    data: Dataset
    positions: Positions
    routes: Routes
    prices: Prices | None

    @classmethod
    def of(
        cls, data: Dataset, nodes: NodeSource | None, crs: str | None, colour: str | None, prices: Prices | None
    ) -> "Brief":
        rounding.check_size(data)
        return cls(data, locate(data, nodes, crs), routes_of(data, colour), prices)

    def check_unit(self, unit: Any) -> None:
        """Refuse a unit at which there would be too many boundaries, or too few prices."""
        if not is_auto(unit):
            network = Network.of(self.data, positive(unit, "the unit"))
            rounding.check_boundaries(int(network.baseline().sum()))
            if self.prices is not None:
                self.prices.check_reach(Distances(network).longest())

    def as_published(self) -> "Brief":
        """With the feed's own prices, unless it has others. The zones must be those of the feed's fares."""
        data = self.data
        assert isinstance(data, Timetable)
        assert data.published is not None
        weights = np.array([NO_ROUTE if cell is None else cell for cell in data.column("rounded")], np.int64)
        if (weights == NO_ROUTE).any() or not _agrees(data, data.published, weights):
            raise InputError(
                "the feed's fares do not fit the network as it was read; give the --transfers, --join-stops, "
                "--route-types and --directed that they were made with, or --afresh for new zones"
            )
        return replace(self, prices=self.prices or published_prices(data.published.products))

    def sheet(
        self,
        weights: Iterable[object] | str | None,
        options: Mapping[str, Any],
        title: str,
        measure: str,
        true_scale: bool,
    ) -> Sheet:
        """`options` are keywords of `check`."""
        data, routes = self.data, self.routes
        complex_of = complexes(data, routes.on_foot)
        expresses = find_expresses(data, routes, complex_of, middles(self.positions.projected(), complex_of))
        verified = rounding.verify(data, weights, options)
        if routes.listed:
            verified = rounding.simplify(verified, expresses, routes.on_foot, options)
        if self.prices is None or not data.directed:  # On one-way arcs, that could change a fare.
            verified = rounding.mend(verified, options)
        diagram = make_diagram(data, verified.weights, routes.on_foot, complex_of, expresses)
        measure = measure or (data.short_measure if isinstance(data, Timetable) else "")
        return Sheet(verified, self.positions, routes, diagram, self.prices, title, measure, true_scale)


def _agrees(data: Timetable, published: Published, weights: Ints) -> bool:
    """Whether the distances on these integers are the feed's counts, for every pair of stops."""
    places = {(data.vertex_of[stop], area) for stop, area in published.area_of.items() if stop in data.vertex_of}
    distances, ends = Distances.on_integers(data, weights), [vertex for vertex, _ in places]
    return all(
        distances.of(start)[ends].tolist() == [published.counts.get((area, other), NO_ROUTE) for _, other in places]
        for start, area in places
    )
