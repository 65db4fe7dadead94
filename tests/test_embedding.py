"""The library inside another program: stopping it, calling it from threads and processes, types, logging and codes."""

import ast
import logging
import multiprocessing
import pickle
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import pathround
from benchmarks import networks
from pathround import OptionError, check, round_weights, scan
from pathround.model import remarks
from pathround.report.notes import code_for
from tests.test_layers import MODULES

ROOT = Path(__file__).resolve().parents[1]
HARD = networks.grid(400)
TINY = [("a", "b", 1.3), ("b", "c", 1.45), ("c", "d", 1.3), ("a", "d", 3.6), ("a", "c", 2.7)]


@pytest.fixture
def ctrl_c():
    """Makes a progress callback that presses Ctrl-C once, when a condition holds."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)

    def pressing(condition):
        presses = [signal.SIGINT]
        return lambda now: condition(now) and presses and signal.raise_signal(presses.pop())

    yield pressing
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("limit", [{"time_limit": None}, {"work": 10**6}])
def test_stop_ends_a_call_from_another_thread(limit):
    stop = threading.Event()
    has_rounding = threading.Event()

    def progress(state):
        if state.stage == "searching" and state.error is not None:
            has_rounding.set()

    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(round_weights, HARD, mode="distance", stop=stop, progress=progress, **limit)
        has_rounding.wait(300)
        stop.set()
        result = call.result()
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert check(HARD, result.weights, mode="distance").error == result.error


def test_a_stop_that_is_already_set_gives_no_rounding_and_raises_only_in_check():
    stop = threading.Event()
    stop.set()
    result = round_weights(HARD, stop=stop)
    assert (result.status, result.stopped) == ("unknown", "interrupt")
    assert scan(HARD, [1, 2, 3], stop=stop).skipped == (2, 3)
    with pytest.raises(KeyboardInterrupt) as raised:
        check(HARD, baseline="nearest", stop=stop)
    assert raised.value.audit is None


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("limit", [{"time_limit": None}, {"work": 10**6}])
def test_patience_ends_a_search_that_has_stalled(limit, workers):
    result = round_weights(HARD, mode="distance", patience=0.1, workers=workers, **limit)
    assert (result.status, result.stopped) == ("feasible", "patience")
    assert "patience ran out" in str(result)
    assert result.work < 4  # Polishing to the end would take 6 to 30 steps.


def test_patience_is_renewed_by_progress():
    hasty, patient = (round_weights(HARD, mode="distance", work=100, patience=steps) for steps in (0.01, 0.2))
    assert patient.error < hasty.error
    assert round_weights(TINY, patience=0.001).stopped == "proof"


def test_ctrl_c_returns_by_default_and_raises_on_request(ctrl_c):
    def once_rounded(now):
        return now.stage == "searching" and now.error is not None

    options = {"mode": "distance", "time_limit": None}
    assert round_weights(HARD, progress=ctrl_c(once_rounded), **options).stopped == "interrupt"
    with pytest.raises(KeyboardInterrupt) as raised:
        round_weights(HARD, progress=ctrl_c(once_rounded), on_interrupt="raise", **options)
    assert check(HARD, raised.value.result.weights, mode="distance").valid


@pytest.mark.parametrize("call", [round_weights, lambda edges, **options: scan(edges, [1], **options)])
def test_a_ctrl_c_after_the_proof_still_ends_the_loop(ctrl_c, call):
    progress = ctrl_c(lambda now: now.stage == "auditing" and now.error is not None)
    with pytest.raises(KeyboardInterrupt):
        call(TINY, progress=progress, on_interrupt="raise")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"work": 0}, "the work is 0"),
        ({"work": "much"}, "not a number"),
        ({"patience": -1}, "the patience is -1"),
        ({"stop": True}, "threading.Event"),
        ({"on_interrupt": "ignore"}, "choose from return, raise"),
    ],
)
def test_a_bad_limit_is_refused(options, message):
    with pytest.raises(OptionError, match=message):
        round_weights(TINY, **options)


def test_progress_has_the_best_rounding_so_far_under_every_rule():
    edges = networks.complete(25)
    seen = []
    round_weights(
        edges, unit=10, mode="distance", metric=True, work=0.2, progress=lambda now: seen.append(now.rounding())
    )
    assert seen[0] is None
    assert seen[-1] is not None
    assert all(check(edges, weights, unit=10, mode="distance", metric=True).valid for weights in filter(None, seen))


def questions():
    """They reach the exhaustive search, the SAT process, a forest and branch and bound."""
    tree = [(vertex // 3, vertex + 1, 1 + vertex % 7 / 7) for vertex in range(200)]
    return [
        (TINY, {}),
        (networks.gabriel(40), {"unit": 2}),
        (tree, {}),
        (networks.grid(49), {"unit": 3, "mode": "strong", "work": 0.2}),
    ]


def answer(question):
    edges, options = question
    return round_weights(edges, workers=2, **options)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["threads", "fork", "spawn"])
def test_workers_give_the_answers_of_a_plain_loop(method):
    expected = list(map(answer, questions()))
    if method == "threads":
        pool = ThreadPoolExecutor(4)
    elif method in multiprocessing.get_all_start_methods():
        pool = ProcessPoolExecutor(2, multiprocessing.get_context(method))
    else:
        pytest.skip(f"this system cannot {method}")
    with pool:
        results = list(pool.map(answer, 2 * questions()))
    assert [(result.weights, result.work) for result in results] == 2 * [(one.weights, one.work) for one in expected]


SAMPLE = """
import threading
import pathround

edges = [("a", "b", 1.5)]
result = pathround.round_weights(edges, unit="1/3", mode="fare", work=5, stop=threading.Event(), levels=4)
pathround.round_weights("roads.csv", mode=pathround.Mode.WEAK, length="km", speed="kph", on_interrupt="raise")
pathround.check(edges, result.weights, baseline=None, mode="strong").valid
pathround.scan(edges, [1, 2], patience=3, levels=[4, 16]).results[0].coded_notes
pathround.round_weights(edges, time_limt=5)  # wrong
pathround.round_weights(edges, mode="week")  # wrong
pathround.check(edges, baseline="neerest")  # wrong
pathround.scan(edges, on_interrupt="rise")  # wrong
pathround.read("roads.csv", wieght="km")  # wrong
pathround.fares("feed.zip", curency="EUR")  # wrong
pathround.zone_map(edges, result, titel="Zones")  # wrong
pathround.round_wieghts(edges)  # wrong
result.wieghts  # wrong
"""


def test_a_type_checker_finds_each_misspelt_name_and_nothing_else(tmp_path):
    pytest.importorskip("mypy")
    sample = tmp_path / "sample.py"
    sample.write_text(SAMPLE)
    checked = subprocess.run([sys.executable, "-m", "mypy", sample], cwd=ROOT, capture_output=True, text=True)
    faulty = {int(line) for line in re.findall(r"sample\.py:(\d+): error", checked.stdout)}
    wrong = {number for number, line in enumerate(SAMPLE.split("\n"), 1) if line.endswith("# wrong")}
    assert faulty == wrong, checked.stdout


def test_progress_is_logged_on_request_and_silent_by_default(caplog, capfd):
    round_weights(TINY)
    assert (caplog.records, *capfd.readouterr()) == ([], "", "")
    with caplog.at_level(logging.INFO, "pathround"):
        round_weights(TINY)
    assert {(record.name, record.levelno) for record in caplog.records} == {("pathround", logging.INFO)}
    assert re.fullmatch(r"[0-9.]+ s: auditing, error 0.55, bound 0.55", caplog.messages[-1])
    assert "searching" in {record.progress.stage for record in caplog.records}


def test_each_note_has_its_code_beside_its_text():
    edges = [("a", "b", 0.1), ("B", "c", 0.2)]
    result = pickle.loads(pickle.dumps(round_weights(edges)))
    assert [note["code"] for note in result.coded_notes] == ["names-alike", "all-zero"]
    assert [note["text"] for note in result.to_dict()["coded_notes"]] == result.to_dict()["notes"] == list(result.notes)


def codes_in_the_source():
    calls = (node for path in MODULES.values() for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    made = [node.args[0] for node in calls if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Note"]
    return {code.value for code in made if isinstance(code, ast.Constant)}


def test_the_codes_are_those_of_the_reference():
    """A code that is renamed fails here, as the page is the promise."""
    never_notes = ("Rule", "PathRule", "Mode", "Routes", "TooLargeForRoutes", "NeitherMode", "FaresCloser")
    kinds = [kind for kind in remarks.Remark.__subclasses__() if not kind.__name__.startswith(never_notes)]
    page = (ROOT / "docs/notes.md").read_text("utf-8")
    documented = set(re.findall(r"`([a-z-]+)`", " ".join(re.findall(r"^\|([^|]*)", page, re.MULTILINE))))
    assert documented == codes_in_the_source() | set(map(code_for, kinds)) | {"other"}


def test_no_reader_gives_a_warning_without_a_code():
    inputs = [*(ROOT / "examples").iterdir(), *(ROOT / "tests/released").glob("*/*")]
    warnings = []
    for path in inputs:
        try:
            warnings += pathround.read(path).warnings
        except pathround.InputError:
            continue
    assert warnings
    assert all(warning.code != "other" for warning in warnings)
