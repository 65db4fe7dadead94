"""The networks whose pages the tests open."""

import pathround
from tests.tariffs.feeds import feed_at, feed_files

ODD = '</script><b>&"'
NODES = {"Aston": (0, 0), "Bérk": (4, 0), "Cole": (8, 0), ODD: (4, 4), "Isle": (0, 6), "Jetty": (1, 7)}
EDGES = [("Aston", "Bérk", 15), ("Bérk", "Cole", 15), ("Aston", ODD, 16), (ODD, "Cole", 27), ("Isle", "Jetty", 1)]
ROUNDED = [2, 1, 2, 3, 0]

STOPS = {
    "harbour": ("Harbour", 0, 0),
    "86a": ("86 St", 3, 2),
    "cross": ("Market Cross", 6, 4),
    "tamien": ("Tamien Rail Station", 9, 6),
    "air & sea#1": ("Airport", 14, 10),
    "86b": ("86 St", 2, 8),
    "hall": ("Town Hall", 6.2, 4),
    "fair": ("Fairground", 11, 1),
    "shuttle": ("Tamien", 10, 5),
    "depot": ("Depot", 14, 5),
}
"""The airport lies in the corner that has the zoom buttons. The shuttle has no link to the trains."""
LINES = {
    "1": [("harbour", 0), ("86a", 4), ("cross", 7), ("tamien", 13), ("air & sea#1", 25)],
    "Q": [("86b", 0), ("hall", 6), ("fair", 15)],
    "R": [("86b", 0), ("hall", 6)],
    "bus": [("shuttle", 0), ("depot", 6)],
}
PRICES = {
    "0-1": {"price": "2.00", "child": "0.05", "senior": "1.00"},
    "2-4": {"price": "3.10", "child": "1.55", "senior": "1.00"},
    "5-6": {"price": "4.45", "child": "2.20", "senior": "1.00"},
    "7+": {"price": "9.00", "child": "3.00", "senior": "1.00"},
}
SURCHARGES = {"Airport": {"price": "4.50", "child": "0.25"}, "Fairground": {"price": "1.00", "child": "0.50"}}


def city_tariff(folder):
    """A tariff with bands, concessions, a greatest fare and surcharges."""
    feed = feed_at(folder, feed_files(STOPS, LINES, [("cross", "hall", 1)]))
    prices = {"currency": "EUR", "prices": PRICES, "max_fare": "6.00", "surcharge": SURCHARGES}
    return pathround.fares(feed, unit=3, transfers=True, workers=1, **prices)
