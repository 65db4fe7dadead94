"""What a map is to show beside its integers, all checked before any search, and the steps from there to a scene."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from pathround.audit.distances import Distances
from pathround.formats.gtfs.timetable import Timetable
from pathround.maps.content import rounding, size
from pathround.maps.content.areas import NO_AREAS, AreaNumbers
from pathround.maps.content.diagram import make_diagram
from pathround.maps.content.expresses import find_expresses
from pathround.maps.content.positions import NodeSource, Positions, locate
from pathround.maps.content.routes import Routes, routes_of
from pathround.maps.content.style import Style, StyleSource, read_style
from pathround.maps.content.wording import PHRASES
from pathround.maps.layout.geometry import middles
from pathround.maps.render import words
from pathround.maps.render.fares import fare_table
from pathround.maps.scene import Scene
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.network import Network
from pathround.model.outcome import Judgement
from pathround.tariffs.audit.fares import MISFIT, audit_fares, fits
from pathround.tariffs.prices import MAX_COUNT, Prices, published_prices
from pathround.transit.complexes import complexes


@dataclass(frozen=True, eq=False)
class Brief:
    """A network with its positions, its routes, its style and perhaps its prices."""

    data: Dataset
    positions: Positions
    routes: Routes
    prices: Prices | None
    style: Style
    areas: AreaNumbers = NO_AREAS

    @classmethod
    def of(
        cls,
        data: Dataset,
        nodes: NodeSource | None,
        crs: str | None,
        colour_column: str | None,
        prices: Prices | None,
        style: StyleSource | None,
    ) -> "Brief":
        size.check_size(data)
        if prices is not None:
            prices = prices.at_stations(data)
        positions = locate(data, nodes, crs)
        routes = routes_of(data, colour_column)
        return cls(data, positions, routes, prices, read_style(style, data, positions.labels))

    def check_unit(self, unit: Fraction | None) -> None:
        """Refuse a unit at which there would be too many boundaries, or too few prices. None is yet to be chosen."""
        if unit is None:
            return
        network = Network.of(self.data, unit)
        size.check_boundaries(int(network.baseline().sum()), len(self.data.names))
        if self.prices is not None:
            self.prices.check_reach(Distances(network).longest())

    def check_paper(self, unit: Fraction | None, title: str) -> None:
        """Refuse a paper that is too small for the legend, as far as that is known before the search."""
        paper = self.style.paper
        if paper is None:
            return
        from pathround.maps.render.composition import LEAST_LEGEND_POINTS, has_room  # It loads Matplotlib's fonts.

        wording = self.style.wording
        table = None
        if self.prices is not None:
            highest = 0 if unit is None else round(Distances(Network.of(self.data, unit)).longest())
            names = self.style.legend_names(self.positions.labels)
            table = fare_table(self.prices, min(highest, MAX_COUNT), names, wording)
        routes = [] if size.may_be_overview(self.data) else self.routes.listed
        legend = words.likely_legend(self._title(title), routes, table, wording)
        if not has_room(legend, paper):
            raise InputError(
                f"{self.style.source}: paper: it is too small for this legend, even in type of {LEAST_LEGEND_POINTS} "
                "pt; choose a larger paper, or shorten the title, the words or the price list"
            )

    def _title(self, given: str) -> str:
        """The style's title stands in for the default one."""
        return self.style.wording.say("title") if given == PHRASES["title"] else given

    def as_published(self) -> "Brief":
        """With the feed's own prices, unless it has others. The zones must be those of the feed's fares."""
        data = self.data
        assert isinstance(data, Timetable)
        assert data.published is not None
        if not fits(data, data.published):
            faults = audit_fares(data, data.published).failures
            raise InputError(f"{faults[0] if faults else MISFIT}; or give --afresh for new zones")
        prices = self.prices or published_prices(data.published).at_stations(data)
        return replace(self, prices=prices, areas=AreaNumbers.of_feed(data, data.published))

    def scene(
        self, judgement: Judgement, integers: Sequence[int], *, title: str, measure: str, true_scale: bool
    ) -> Scene:
        """Tidy integers that have this audit for drawing, and set the scene. An overview is always at true scale."""
        data = self.data
        routes = self.routes
        verified = rounding.accept(judgement, integers)
        complex_of = complexes(data, routes.on_foot)
        expresses = find_expresses(data, routes, complex_of, middles(self.positions.projected(), complex_of))
        is_overview = size.is_overview(data, verified.weights, self.positions.crossings)
        if routes.listed and not is_overview:  # It takes an audit for each edge that it changes.
            verified = rounding.simplify(verified, expresses, routes.on_foot)
        if self.prices is None or not data.directed:  # On one-way arcs, mending could change a fare.
            verified = rounding.mend(verified, only_to_zero=is_overview)
        diagram = make_diagram(data, verified.weights, routes.on_foot, complex_of, expresses)
        if not measure and isinstance(data, Timetable):
            measure = data.short_measure
        return Scene(
            rounding=verified,
            positions=self.positions,
            routes=routes,
            diagram=diagram,
            prices=self.prices,
            areas=self.areas,
            style=self.style,
            title=self._title(title),
            measure=measure,
            true_scale=true_scale or is_overview,
            is_overview=is_overview,
        )
