import io
import signal
import sys
from fractions import Fraction

import pytest

from pathround import Progress
from pathround.cli import terminal
from pathround.cli.progress import Display, describe
from pathround.scan_units import UnitProgress


@pytest.mark.parametrize(
    ("progress", "text"),
    [
        (Progress("auditing", 12, remaining=400), "Auditing 12 s | about 7 min left"),
        (Progress("searching", 1, None, Fraction(0), 29), "Searching 1 s | no rounding yet | 29 s left"),
        (
            Progress("searching", 7300, Fraction(4, 3), Fraction(2, 3)),
            "Searching 2 h 2 min | best error 1.3334 | bound 0.66666 | Ctrl-C keeps it",
        ),
        (UnitProgress("auditing", 0, unit=Fraction(1, 4)), "Unit 0.25 | Auditing 0 s"),
    ],
)
def test_the_progress_line(progress, text):
    assert describe(progress) == text


@pytest.mark.parametrize("is_terminal", [False, True])
def test_progress_is_drawn_only_on_a_terminal_and_notices_everywhere_once(monkeypatch, capsys, is_terminal):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")
    with Display() as update:
        for _ in range(2):
            update(Progress("compiling", 0))
            update(Progress("searching", 1, Fraction(2), note="[bold]slow"))
    text = screen.getvalue()
    assert text.count("Compiling kernels") == text.count("Warning: [bold]slow") == 1
    assert ("best error 2" in text) == is_terminal
    assert capsys.readouterr().out == ""


def test_saving_survives_one_interrupt_but_not_two():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with terminal.uninterrupted():
            signal.raise_signal(signal.SIGINT)
            with pytest.raises(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
        with terminal.uninterrupted():
            assert signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
