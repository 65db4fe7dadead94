"""The manual's examples run and print what it says, and its reference matches the program."""

import doctest
import re
import shlex
from pathlib import Path

import pytest
import typer

import pathround
from pathround import scan_units
from pathround.cli import app
from tests.cli.running import run

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    name: (ROOT / name).read_text("utf-8")
    for name in ("README.md", *(f"docs/{page}.md" for page in ("cli", "python", "recipes", "fares")))
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)


def sessions():
    for page in PAGES:
        for number, block in enumerate(blocks(page, "console"), 1):
            yield pytest.param(block, id=f"{page}-{number}")


@pytest.fixture(autouse=True)
def _beside_the_examples(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


def follow(session):
    for step in re.split(r"^\$ ", session.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        assert program == "pathround"
        ended = run(*arguments)
        assert ended.code == ("invalid:" in shown or "infeasible:" in shown), ended.err
        pattern = re.sub(r"\([0-9.]+ s\)", "(... s)", shown).replace("...\n", "...")
        assert doctest.OutputChecker().check_output(pattern, ended.out, doctest.ELLIPSIS), ended.out


@pytest.mark.parametrize("session", list(sessions()))
def test_commands_print_what_is_shown(session):
    follow(session)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")])
def test_python_examples_give_what_is_shown(page):
    text = "\n".join(blocks(page, "pycon"))
    for session in blocks(page, "console"):
        if any(f'"{output}"' in text for output in re.findall(r" -o (\S+)", session)):
            follow(session)
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


def test_the_docstring_of_scan_is_true():
    assert tuple(doctest.testmod(scan_units)) == (0, 1)


def test_adding_the_error_beats_ceil_where_no_trip_may_be_rounded_down():
    cities = pathround.read("examples/cities.csv")
    result, ceil = pathround.round_weights(cities, unit=100), pathround.check(cities, baseline="ceil", unit=100)
    assert result.audit.distance_error <= result.error
    said = f"by up to {float(ceil.error)} units, and this by at most {float(2 * result.error)}."
    assert said in (ROOT / "docs/concepts.md").read_text("utf-8")


def keys_in(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys_in, value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def test_every_json_key_is_documented():
    Path("star.csv").write_text("source,target,weight\nhub,x,0.5\nhub,y,0.5\nhub,z,0.5\n")
    commands = (
        "round star.csv",
        "round star.csv --epsilon 1 --explain",
        "scan star.csv --units 1",
        "check examples/cities.csv --unit 100 --baseline nearest",
    )
    printed = keys_in([run(*command.split(), "--json").json for command in commands])
    reference = PAGES["docs/cli.md"].partition("\n## JSON")[2]
    assert printed <= set(re.findall(r"`(\w+)`", reference))
    assert set(re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|([^|]*)", reference, re.MULTILINE)))) <= printed


@pytest.mark.parametrize("name", ["round", "check", "scan", "map", "fares", "reduce"])
def test_every_option_is_documented(name):
    manual = "".join((ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("cli", "formats", "maps", "fares"))
    options = {flag for option in typer.main.get_command(app).commands[name].params for flag in option.opts}
    assert {flag for flag in options if flag.startswith("-")} <= set(re.findall(r"`(-[\w-]+)", manual))


def test_every_public_name_is_documented():
    words = set(re.findall(r"\w+", PAGES["docs/python.md"]))
    assert set(pathround.__all__) <= words


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    targets = re.findall(r'(?:\]\(|src=")(?!https?:)([^#)"]+)', prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
