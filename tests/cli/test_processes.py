"""What only a real process shows: signals, terminals, imports and exit codes."""

import contextlib
import itertools
import json
import os
import random
import select
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.cli.running import run

pytestmark = pytest.mark.usefixtures("folder")

COMMAND = [sys.executable, "-m", "pathround"]
GIVE_UP = 180
"""Seconds after which a process counts as hung. Kernels may have to be compiled first."""


def finish(*arguments):
    return subprocess.run(arguments, capture_output=True, text=True, timeout=GIVE_UP)


def test_help_loads_no_numerical_library():
    code = """
import sys
from pathround.cli import app
for command in ([], ["round"], ["check"], ["scan"], ["map"], ["reduce"]):
    assert app([*command, "--help"], standalone_mode=False) == 0
sys.exit(sorted({"numpy", "numba", "scipy", "networkx", "matplotlib"} & set(sys.modules)) or None)
"""
    ended = finish(sys.executable, "-c", code)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert "--time-limit" in ended.stdout


def test_bad_input_ends_the_process_with_one_line_and_code_2():
    ended = finish(*COMMAND, "round", "absent.csv", "--json")
    assert (ended.returncode, ended.stdout) == (2, "")
    assert ended.stderr == "Error: absent.csv: there is no such file\n"


def test_a_script_needs_no_main_guard(folder):
    (folder / "script.py").write_text("""
import pathround
print("started")
edges = [("a", "b", 0.5), ("a", "c", 0.5), ("a", "d", 0.5), ("b", "c", 1.3), ("c", "d", 1.3)]
result = pathround.round_weights(edges, workers=2)
print(result.status, result.error)
""")
    ended = finish(sys.executable, "script.py")
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, "started\noptimal 1\n", "")


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and process groups")
@pytest.mark.parametrize(("send", "number"), [("killpg", "SIGINT"), ("kill", "SIGTERM")], ids=["ctrl-c", "terminate"])
def test_a_signal_ends_an_endless_search_with_its_best_rounding_and_no_process(folder, send, number):
    chance, side = random.Random(1), 16
    cells = itertools.product(range(side), repeat=2)
    edges = [((x, y), to) for x, y in cells for to in ((x + 1, y), (x, y + 1)) if max(to) < side]
    lines = (f"{a}-{b},{c}-{d},{chance.randint(100, 999) / 100}\n" for (a, b), (c, d) in edges)
    (folder / "grid.csv").write_text(f"source,target,weight\n{''.join(lines)}")
    rules = ["--mode", "oblivious"]

    screen, tty = os.openpty()
    process = subprocess.Popen(
        [*COMMAND, "round", "grid.csv", *rules, "--time-limit", "inf", "--workers", "2", "-o", "out.csv", "--json"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=tty,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits "ignore".
    )
    helpers = []
    try:
        shown, deadline = b"", time.monotonic() + GIVE_UP
        while not (helpers and b"Searching" in shown and b"best error" in shown):
            assert process.poll() is None, shown
            assert time.monotonic() < deadline, shown
            shown = os.read(screen, 65536) if select.select([screen], [], [], 0.1)[0] else b""
            helpers = psutil.Process(process.pid).children(recursive=True)
        getattr(os, send)(process.pid, getattr(signal, number))
        out, _ = process.communicate(timeout=GIVE_UP)
        assert [helper for helper in helpers if helper.is_running()] == []
    finally:
        process.kill()
        for helper in helpers:
            with contextlib.suppress(psutil.NoSuchProcess):
                helper.kill()
        os.close(screen)
        os.close(tty)

    report = json.loads(out)
    assert (process.returncode, report["status"], report["stopped"]) == (0, "feasible", "interrupt")
    assert run("check", "out.csv", *rules, "--json").json["error_exact"] == report["error_exact"]
