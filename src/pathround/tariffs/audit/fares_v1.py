"""Where a tariff's Fares v1 differ from its Fares v2, which have been found sound. `faults.py` asks for these.

Every trip on a priced route must have just one fare: the full fare of the product for its two areas.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from pathround.formats.common.text import quoted
from pathround.formats.gtfs.fares_v1 import Fare, fares_in, rules_in, zones_in
from pathround.formats.gtfs.published import Published, product_of_fare, tariff_of
from pathround.formats.gtfs.routes import agencies_in, agency_of
from pathround.model.errors import InputError
from pathround.model.numbers import exact
from pathround.tariffs.audit.planner import Planner


def fares_v1_faults(planner: Planner) -> Iterator[str]:
    """There are none if the tariff was not written in that version."""
    tariff = planner.tariff
    try:
        fares = fares_in(planner.feed)
        ruled = rules_in(planner.feed)
    except InputError:  # They cannot be pathround's.
        return

    def is_ours(fare: str) -> bool:
        return tariff_of(product_of_fare(fare)) == tariff.key

    ours = [fare for fare in fares if is_ours(fare.id)]
    for fare in sorted(set(filter(is_ours, ruled)) - {fare.id for fare in ours}):
        yield f"fare_rules.txt, {ruled[fare][0].place}: the fare {quoted(fare)} is not in fare_attributes.txt"
    if not ours:
        return
    for listed_fare in ours:
        if fault := _attribute_fault(listed_fare, tariff):
            yield f"fare_attributes.txt, {listed_fare.place}: the fare {quoted(listed_fare.id)} {fault}"

    area_of: dict[str, str] = {}
    yield from _zone_faults(planner, area_of)
    agencies = agencies_in(planner.feed)
    routes = {route: agency_of(planner.routes[route], agencies) for route in planner.priced_routes}
    yield from _rule_faults(ours, tariff, area_of, routes)
    for other in fares:
        if not is_ours(other.id) and any(other.rules_on(routes, area_of)):
            yield (
                f"fare_attributes.txt, {other.place}: the fare {quoted(other.id)} is no part of the tariff, but "
                "applies to its routes"
            )


def _attribute_fault(fare: Fare, tariff: Published) -> str | None:
    full_fare = tariff.amount_of(product_of_fare(fare.id), next(iter(tariff.categories)))
    if full_fare is None:
        return "has no product in fare_products.txt"
    try:
        is_same = exact(fare.price, "its price") == exact(full_fare, "its product's amount")
    except InputError:
        is_same = False
    if not is_same or fare.currency != tariff.currency:
        return f"costs {fare.price} {fare.currency}, but its product costs {full_fare} {tariff.currency}"
    if fare.transfers or fare.duration:
        return "limits the changes, so some journeys need two tickets"
    return None if fare.rules else "has no rule, so it holds for every trip"


def _zone_faults(planner: Planner, area_of: dict[str, str]) -> Iterator[str]:
    """Each served stop needs a zone, whose stops lie in one area. That area is entered in `area_of`."""
    zone_of = zones_in(planner.feed)
    for stop in planner.served_stops:
        area = min(planner.areas_of(stop))
        zone = zone_of.get(stop)
        if zone is None:
            yield f"stops.txt: the stop {quoted(stop)} has no zone_id, so it has no fare in Fares v1"
        elif area_of.setdefault(zone, area) != area:
            yield (
                f"stops.txt: the zone_id {quoted(zone)} of the stop {quoted(stop)} is for stops in the areas "
                f"{quoted(area_of[zone])} and {quoted(area)}"
            )


def _rule_faults(
    fares: Sequence[Fare], tariff: Published, area_of: Mapping[str, str], routes: Mapping[str, str]
) -> Iterator[str]:
    """`routes` has the agency of each priced route."""
    covered: dict[tuple[str, str], set[str]] = defaultdict(set)
    for fare in fares:
        on_any_route = None
        for rule in fare.rules:
            trip = (rule.origin, rule.destination)
            named = f"fare_rules.txt, {rule.place}: the rule from {quoted(rule.origin)} to {quoted(rule.destination)}"
            if rule.contains or not all(trip):
                yield f"{named} is not just for one origin and one destination"
            elif rule.origin in area_of and rule.destination in area_of:
                due = tariff.product_of.get((area_of[rule.origin], area_of[rule.destination]))
                if product_of_fare(fare.id) != due:
                    yield f"{named} has the fare {quoted(fare.id)}, but Fares v2 has {quoted(due) if due else 'none'}"
                if rule.route:
                    covered[trip].add(rule.route)
                else:
                    on_any_route = on_any_route or fare.routes_of(rule, routes)
                    covered[trip].update(on_any_route)

    for start, end in product(area_of, area_of):
        if (area_of[start], area_of[end]) in tariff.product_of:
            on_routes = covered.pop((start, end), set())
            if missing := routes.keys() - on_routes:
                where = f" for the route {quoted(min(missing))}" if on_routes else ""
                yield f"fare_rules.txt: there is no rule from {quoted(start)} to {quoted(end)}{where}"
