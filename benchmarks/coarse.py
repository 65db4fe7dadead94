"""Units that are coarse for their networks: distance mode, a limit on detours, bounds in weak mode, and auto."""

from benchmarks.solver import report

CASES = [
    ("london", "1", "distance", 60),
    ("london", "3", "distance", 60),
    ("nyc-subway", "2", "distance", 60),
    ("nyc-subway", "5", "distance", 60),
    ("anaheim-directed", "1", "distance", 60),
    ("chicago-directed", "1", "distance", 60),
    ("oldenburg", "10", "distance", 60),
    ("grid-400", "1", "distance", 60),
    ("tied-500", "1", "distance", 60),
    ("san-joaquin", "5", "distance", 120),
    ("london", "1", "weak, detour 3", 60),
    ("nyc-subway", "2", "weak", 60),
    ("anaheim-directed", "1", "weak", 60),
    ("chicago-directed", "1", "weak", 60),
    ("london", "1", "auto", 60),
    ("nyc-subway", "5", "auto", 60),
]


def run():
    report(CASES, {})
