"""Where a tariff's products and rules contradict the feed or each other, each as a sentence that names its place.

Every count must be the distance between its two areas, over the rides and walks that join areas, and each product must
have the amount that it was written with. `fares.py` asks for these faults, and `planner.py` has the facts.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice, product

from pathround.formats.common.text import listed, quoted
from pathround.formats.gtfs.published import LegRule, Published, priority_of
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.numbers import counted
from pathround.model.terms import NO_ROUTE
from pathround.tariffs.audit.fares_v1 import fares_v1_faults
from pathround.tariffs.audit.planner import Hop, Link, Planner
from pathround.tariffs.audit.products import product_faults, surcharge_faults

_SHOWN = 5
"""So many faults of each kind are named."""


def faults_of(planner: Planner, *, directed: bool) -> list[str]:
    """The first few faults of each kind: in the products, in what is covered, in the rules and in the counts.

    If there are none, those of the surcharges, and then those of Fares v1.
    """
    tariff = planner.tariff
    faults = _first_few(product_faults(tariff))
    faults += _first_few(chain(_routes_without_fare(planner), _stop_faults(planner), _missing_joins(planner)))
    faults += _first_few(chain(_rule_faults(planner), _networks_left_out(planner), _intruding_rules(tariff)))
    # Where the way back differs, that names the altered rule. The distances would also blame those that rest on it.
    uneven = [] if directed else _first_few(_uneven_rules(planner))
    faults += uneven or _first_few(_count_faults(planner, directed=directed))
    # These rest on the rest, and would only repeat its faults.
    faults = faults or _first_few(
        f"{_rule_with_product(rule)}, which {fault}" for rule, fault in surcharge_faults(tariff)
    )
    return faults or _first_few(fares_v1_faults(planner))


def change_faults(planner: Planner, data: Timetable) -> list[str]:
    """The changes between two stations that no rule makes one ticket of. `data` is read as the tariff was made."""
    if not planner.tariff.key.recipe.link_stops:
        return []
    stops_of: dict[int | None, list[str]] = defaultdict(list)
    for stop in planner.served_stops:
        stops_of[data.vertex_of.get(stop)].append(stop)
    walks = zip(data.tails[data.on_foot].tolist(), data.heads[data.on_foot].tolist(), strict=True)
    changes = {pair for tail, head in (*walks, *data.changes) for pair in product(stops_of[tail], stops_of[head])}
    if not data.directed:
        changes |= {(end, start) for start, end in changes}

    def is_joined(change: Hop) -> bool:
        ends = product(*({stop, planner.station_of(stop)} for stop in change))
        return any((network, network, *pair) in planner.joins for pair in ends for network in planner.networks)

    return _first_few(
        f"fare_leg_join_rules.txt: no rule makes one ticket of the change from {quoted(start)} to {quoted(end)}"
        for start, end in sorted(changes)
        if not is_joined((start, end))
    )


def _first_few(faults: Iterable[str]) -> list[str]:
    remaining = iter(faults)
    shown = list(islice(remaining, _SHOWN))
    more = sum(1 for _ in remaining)
    return [*shown, f"{counted(more, 'more fault')} of this kind"] if more else shown


def _routes_without_fare(planner: Planner) -> Iterator[str]:
    if not planner.covered_routes:
        yield "fare_leg_rules.txt: no route is in a network that the rules name"
    if made_for := planner.tariff.key.recipe.routes:
        if made_for != len(planner.covered_routes):
            yield (
                f"the tariff was made for {counted(made_for, 'route')}, but the network that its rules name has "
                f"{listed(sorted(planner.covered_routes)) or 'none'}"
            )
        return
    if not planner.has_route_networks:
        return
    for route in planner.routes.values():
        has_fare = route.id in planner.covered_routes or planner.network_of[route.id] in planner.tariff.other_networks
        if route.type in planner.priced_types and not has_fare:
            yield f"the route {quoted(route.id)} is in no network that the rules name, so it has no fare"


def _stop_faults(planner: Planner) -> Iterator[str]:
    """Stops for which a planner would find no fare, and stations for which it would find several."""
    areas_of_station: dict[str, set[str]] = defaultdict(set)
    for stop in planner.served_stops:
        areas = planner.areas_of(stop)
        areas_of_station[planner.station_of(stop)] |= areas
        if not areas:
            yield f"stop_areas.txt: the stop {quoted(stop)} is in no area that the rules name, so it has no fare"
    for station, areas in areas_of_station.items():
        if len(areas) > 1:
            yield f"stop_areas.txt: {quoted(station)} is in several areas: {', '.join(map(quoted, sorted(areas)))}"


def _missing_joins(planner: Planner) -> Iterator[str]:
    for network in planner.networks:
        is_named = network != "" and network in planner.tariff.networks
        if is_named and (network, network, "", "") not in planner.joins:
            yield f"fare_leg_join_rules.txt: no rule makes one ticket of a change within {quoted(network)}"


def _rule_faults(planner: Planner) -> Iterator[str]:
    """Rules that are wrong whatever the distances are."""
    products = _product_ids(planner.tariff)
    first_rules: dict[tuple[str, str, str], LegRule] = {}
    for rule in planner.tariff.rules:
        first = first_rules.setdefault((rule.network, rule.start, rule.end), rule)
        for_same_pair = planner.rule_of[rule.start, rule.end]
        if rule.product not in products:
            yield f"{_rule_with_product(rule)}, which the tariff does not have"
        elif first is not rule:
            yield f"{_rule_at(rule)} repeats {first.place}"
        elif rule.is_timed:
            yield f"{_rule_at(rule)} holds only in some timeframes"
        elif rule.product != for_same_pair.product:
            yield f"{_rule_with_product(rule)}, but {for_same_pair.place} has another"


def _networks_left_out(planner: Planner) -> Iterator[str]:
    """Pairs of areas that have a rule for some of the tariff's networks, but not for all."""
    tariff = planner.tariff
    present = {(rule.network, rule.start, rule.end) for rule in tariff.rules}
    # A network that no rule names is matched by the rules whose network_id is empty.
    needed = {network if network in tariff.networks else "" for network in planner.networks}
    for network in sorted(needed):
        for (start, end), rule in planner.rule_of.items():
            if (network, start, end) not in present:
                yield f"{_rule_at(rule)} is not for the network {quoted(network)}, whose routes have no fare there"


def _intruding_rules(tariff: Published) -> Iterator[str]:
    """Other rules of the feed that a planner would weigh against the tariff's, or prefer to them."""
    lowest_priority = min((priority_of(rule.priority) for rule in tariff.rules), default=0)
    has_priorities = any(rule.priority for rule in tariff.rules + tariff.other_rules)
    for rule in tariff.other_rules:
        applies = rule.network in tariff.networks or (has_priorities and not rule.network)
        if applies and priority_of(rule.priority) >= lowest_priority:
            yield f"{_rule_at(rule)} is no part of the tariff, but applies to its routes: {quoted(rule.product)}"


def _uneven_rules(planner: Planner) -> Iterator[str]:
    products = _product_ids(planner.tariff)
    for start, end in planner.uneven_pairs():
        rule = planner.rule_of[start, end]
        back = planner.rule_of.get((end, start))
        if back is None:
            yield _missing_rule((end, start))
        elif back.product in products:
            yield f"{_rule_with_product(rule)}, but the way back, in {back.place}, has {quoted(back.product)}"


def _count_faults(planner: Planner, *, directed: bool) -> Iterator[str]:
    products = _product_ids(planner.tariff)
    for pair, distance in planner.wrong_counts(directed=directed, walking=True):
        rule = planner.rule_of.get(pair)
        if rule is None:
            yield _missing_rule(pair)
        elif rule.product in products:
            journey = "no journey joins them" if distance == NO_ROUTE else f"the legs between count {distance}"
            yield f"{_rule_with_product(rule)}, but {journey}"


def _product_ids(tariff: Published) -> set[str]:
    """A rule with any other product is named once, by `_rule_faults`."""
    return {row.id for row in tariff.products}


def _rule_at(rule: LegRule) -> str:
    return f"fare_leg_rules.txt, {rule.place}: the rule from {quoted(rule.start)} to {quoted(rule.end)}"


def _rule_with_product(rule: LegRule) -> str:
    return f"{_rule_at(rule)} has the product {quoted(rule.product)}"


def _missing_rule(pair: Link) -> str:
    start, end = pair
    return f"fare_leg_rules.txt: there is no rule from {quoted(start)} to {quoted(end)}"
