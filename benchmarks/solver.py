"""The general solver: its error and its bound after a fixed time, beside nearest and randomised rounding."""

from pathlib import Path

import pathround
from benchmarks import baselines, networks
from benchmarks.harness import measure, megabytes, quick, seconds, table

PLOT = Path("build/progress.svg")

CASES = [
    ("boston", "0.5", "weak", 60),
    ("london", "0.5", "weak", 60),
    ("london", "1", "weak", 60),
    ("london", "0.1", "strong", 60),
    ("piedmont", "25", "weak", 60),
    ("belgium", "1", "weak", 60),
    ("scheveningen-directed", "10", "weak", 60),
    ("liechtenstein", "5", "weak", 60),
    ("liechtenstein", "25", "weak", 60),
    ("oldenburg", "1", "weak", 60),
    ("oldenburg", "10", "oblivious", 60),
    ("oldenburg", "10", "weak", 60),
    ("grid-400", "1", "weak", 30),
    ("gabriel-300", "2", "weak", 30),
    ("gabriel-3000", "0.2", "weak", 30),
    ("feeder-5000", "1", "weak", 30),
    ("complete-100", "1", "weak", 30),
    ("complete-500", "1", "weak", 30),
    ("tied-100", "1", "weak", 30),
    ("tied-500", "1", "weak", 30),
]
PLOTTED = [("london", "1"), ("belgium", "1"), ("liechtenstein", "25"), ("oldenburg", "1")]


def rounding(name, unit, mode, time_limit):
    """A case for `measure`."""
    edges, (mode, _, detour) = networks.load(name), mode.partition(", detour ")

    def call():
        trace = []
        result = pathround.round_weights(
            edges,
            unit=unit,
            mode=mode,
            max_detour=detour or None,
            directed=networks.is_directed(name),
            time_limit=time_limit,
            progress=lambda now: trace.append((now.seconds, now.error, now.lower_bound)),
        )
        trace.append((result.seconds, result.error, result.lower_bound))
        return result.status, result.error, result.lower_bound, result.nearest, trace

    return call


def run():
    traces = {}
    report(CASES, traces)
    _plot({key: traces[key] for key in PLOTTED if key in traces})


def report(cases, traces):
    header = ["network", "unit", "mode", "error", "bound", "status", "time", "memory", "nearest", "randomised", "ratio"]
    cases = [(*case[:3], 2) for case in cases[:3]] if quick() else cases
    table(header, (_row(*case, traces) for case in cases))
    print("The ratio is the error over nearest rounding's. A star marks a baseline that changes routes.")


def _row(name, unit, mode, time_limit, traces):
    taken = measure(rounding, name, unit, mode, time_limit, warm=("gabriel-30", "2", "weak", 2))
    status, error, bound, nearest, traces[name, unit] = taken.value
    edges = networks.load(name)
    judged = {"unit": unit, "mode": nearest.mode, "directed": networks.is_directed(name)}
    drawn = pathround.check(edges, baselines.randomised(edges, unit), **judged)
    mode = f"auto: {nearest.mode}" if mode == "auto" else mode
    others = (f"{float(audit.error):.2f}{' ★' * bool(audit.changed_pairs)}" for audit in (nearest, drawn))
    costs = seconds(taken.seconds), megabytes(taken.peak)
    return name, unit, mode, error, bound, status, *costs, *others, error and error / nearest.error


def _plot(traces):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(2.6 * len(traces), 2.8), layout="constrained")
    for ax, ((name, unit), trace) in zip(
        figure.subplots(1, len(traces), squeeze=False)[0], traces.items(), strict=True
    ):
        for column, label, colour in ((1, "error", "#0072b2"), (2, "proven bound", "#d55e00")):
            points = [(line[0], float(line[column])) for line in trace if line[column]]
            ax.step(*zip(*points, strict=True), where="post", label=label, color=colour)
        ax.set(title=f"{name}, unit {unit}", xlabel="seconds", xscale="log", xlim=(0.15, 70), ylim=(0, 5))
        ax.set_xticks([1, 10, 60], ["1", "10", "60"])
        ax.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("units")
    figure.axes[0].legend(frameon=False)
    PLOT.parent.mkdir(exist_ok=True)
    figure.savefig(PLOT, metadata={"Date": None, "Creator": None})
    print(f"The plot of error and bound against time is {PLOT}.")
