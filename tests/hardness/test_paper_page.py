"""docs/paper.md names only what exists, and the examples of the reduction run."""

import doctest
import re
from pathlib import Path

import typer
from typer.testing import CliRunner

from pathround.cli import app
from pathround.hardness import reduction

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/paper.md").read_text("utf-8")
COMMAND = (ROOT / "docs/cli.md").read_text("utf-8").partition("\n## reduce")[2].partition("\n## ")[0]


def block(language, text=COMMAND):
    return re.search(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)[1]


def test_every_function_and_test_exists():
    def exists(file, name):
        path = ROOT / ("tests" if name.startswith("test_") else "src/pathround") / file
        return path.exists() and re.search(rf"\b(def|class) {name}\b", path.read_text("utf-8"))

    named = re.findall(r"`([\w/]+\.py)::(\w+)`", PAGE)
    assert len(named) == PAGE.count("::")
    assert [pair for pair in named if not exists(*pair)] == []


def test_every_option_is_documented():
    options = {flag for option in typer.main.get_command(app).commands["reduce"].params for flag in option.opts}
    assert {flag for flag in options if flag.startswith("-")} == set(re.findall(r"`(-[\w-]+)`", COMMAND))


def test_the_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("example.cnf").write_text(block("text"))
    for line in block("sh").splitlines():
        result = CliRunner().invoke(app, line.partition("#")[0].split()[1:])
        assert result.exit_code == 0, result.output


def test_the_python_examples_are_true():
    examples = doctest.DocTestParser().get_doctest(block("pycon", PAGE), {}, "paper.md", "paper.md", 0)
    assert tuple(doctest.DocTestRunner().run(examples)) == (0, 5)
    assert tuple(doctest.testmod(reduction)) == (0, 3)
