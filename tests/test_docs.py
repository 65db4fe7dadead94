"""The manual's examples run and print what it says, and its reference matches the program.

CONTRIBUTING.md says how to write an example. `make docs` checks the links.
"""

import ast
import doctest
import json
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import typer

import pathround
from pathround import trees
from pathround.cli import app
from tests.cli.running import run

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for pattern in ("*.md", "docs/**/*.md", "examples/*.md")
    for path in sorted(ROOT.glob(pattern))
}
EXAMPLE = re.compile(r"^( *)```(console|pycon)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
COMMANDS = typer.main.get_command(app).commands
PAGES_OF_OPTIONS = [
    f"docs/{name}.md" for name in ("cli", "rules", "formats", "maps", "fares", "prices", "price-tables")
]


@pytest.fixture(autouse=True)
def _beside_the_examples(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


def execute(command):
    """The exit code of a command in the manual, and what it prints on standard output."""
    match shlex.split(command):
        case ["pathround", *arguments]:
            ended = run(*arguments)
            print(ended.err, end="")  # Pytest shows it if the example fails.
            return ended.code, ended.out
        case ["cat", path]:
            return 0, Path(path).read_text("utf-8")
        case ["head", count, path]:
            lines = Path(path).read_text("utf-8").splitlines(keepends=True)
            return 0, "".join(lines[: int(count.removeprefix("-"))])
    pytest.fail(f"the tests cannot run {command!r}")


def follow_console(session):
    """Run each command, and compare its output and its exit code with those shown."""
    steps = re.split(r"^\$ (?!echo \$\?)", session.replace("\\\n", ""), flags=re.MULTILINE)
    assert steps[0] == "", "a console block starts with a command"
    for step in steps[1:]:
        command, _, shown = step.partition("\n")
        shown, _, shown_code = shown.partition("$ echo $?\n")
        code, printed = execute(command)
        assert code == int(shown_code or 0), f"$ {command}\n{printed}"
        any_duration = re.sub(r"\b[0-9]+\.[0-9] s\b", "... s", re.sub(r"\bwork [0-9]+\.[0-9]\b", "work ...", shown))
        pattern = any_duration.replace("...\n", "...")
        assert doctest.OutputChecker().check_output(pattern, printed, doctest.ELLIPSIS), f"$ {command}\n{printed}"


def follow_python(session, page, names):
    """Run a doctest on the names that the page has defined so far, and return those that it has afterwards."""
    examples = doctest.DocTestParser().get_doctest(session, names, page, page, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples, clear_globs=False)
    assert results.attempted
    assert not results.failed
    return examples.globs


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if EXAMPLE.search(text)])
def test_the_examples_of_a_page_give_what_is_shown(page):
    names = {}
    for indent, language, block in EXAMPLE.findall(PAGES[page]):
        session = re.sub(rf"(?m)^{indent}", "", block)
        if language == "console":
            follow_console(session)
        else:
            names = follow_python(session, page, names)


@pytest.mark.parametrize(
    "session",
    [
        "$ pathround check examples/star.csv --baseline nearest\n...\nVerdict   invalid...\n",
        "$ pathround check examples/star.csv --baseline nearest --epsilon 1\n...\n",
        "$ pathround check examples/star.csv --baseline nearest\n...\n$ echo $?\n1\n",
    ],
    ids=["other output", "a failure that is not shown", "a failure that does not happen"],
)
def test_a_wrong_example_is_noticed(session):
    with pytest.raises(AssertionError):
        follow_console(session)


def run_cell(source, names):
    """Run a notebook's cell, and print the value of its last line, as Jupyter would show it."""
    *statements, last = ast.parse(source).body
    exec(compile(ast.Module(statements, []), "<cell>", "exec"), names)
    exec(compile(ast.Interactive([last]), "<cell>", "single"), names)


def stored_text(outputs):
    lines = []
    for output in outputs:
        if output["output_type"] == "stream":
            lines += output["text"]
        elif output["output_type"] == "execute_result":
            lines += [*output["data"]["text/plain"], "\n"]
    return "".join(lines)


def test_the_notebook_gives_its_stored_outputs(monkeypatch, capsys):
    monkeypatch.chdir("examples")
    pictures = []

    def show():
        pictures.append(plt.gcf())
        plt.close()

    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", show)
    cells = json.loads(Path("tour.ipynb").read_text("utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            pictures.clear()
            run_cell("".join(cell["source"]), names)
            assert capsys.readouterr().out == stored_text(cell["outputs"])
            assert len(pictures) == sum(output["output_type"] == "display_data" for output in cell["outputs"])


def test_the_docstring_of_scan_is_true():
    follow_python(pathround.scan.__doc__, "scan", {"scan": pathround.scan})


def test_adding_the_error_beats_ceil_where_no_trip_may_be_rounded_down():
    cities = pathround.read("examples/cities.csv")
    result = pathround.round_weights(cities, unit=100)
    ceil = pathround.check(cities, baseline="ceil", unit=100)
    assert result.audit.distance_error <= result.error
    claim = f"by up to {float(ceil.error)} units, and this by at most {float(2 * result.error)}."
    assert claim in PAGES["docs/rules.md"]


def keys_in(value):
    """The keys of a JSON value, at any depth."""
    if isinstance(value, dict):
        return set(value) | keys_in(list(value.values()))
    if isinstance(value, list):
        return set().union(*map(keys_in, value))
    return set()


def words_in_code(text):
    return set(re.findall(r"`(\w+)`", text))


def first_cells(text):
    """The first column of all tables in a page."""
    return " ".join(re.findall(r"^\|([^|]*)", text, re.MULTILINE))


def test_the_json_keys_are_those_of_the_reference():
    commands = (
        "round examples/star.csv",
        "round examples/star.csv --epsilon 1 --explain",
        "scan examples/star.csv --units 1",
        "check examples/cities.csv --unit 100 --baseline nearest",
    )
    printed = keys_in([run(*command.split(), "--json").json for command in commands])
    reference = PAGES["docs/json.md"].partition("\n## The report")[2]
    assert printed <= words_in_code(reference)
    assert words_in_code(first_cells(reference)) <= printed


def flags_of(command):
    return {flag for option in COMMANDS[command].params for flag in option.opts if flag.startswith("-")}


def test_the_flags_are_those_of_the_reference():
    tables = " ".join(first_cells(PAGES[page]) for page in PAGES_OF_OPTIONS)
    documented = set(re.findall(r"`(--?[a-z][\w-]*)", tables))
    assert documented == set().union(*map(flags_of, COMMANDS))


def test_the_public_names_are_those_of_the_reference():
    public = {f"{module.__name__}.{name}" for module in (pathround, trees) for name in module.__all__}
    assert set(re.findall(r"^::: (\S+)", PAGES["docs/api.md"], re.MULTILINE)) == public
    assert set(pathround.__all__) <= set(re.findall(r"\w+", PAGES["docs/python.md"]))


def test_the_changelog_and_the_citation_have_this_version():
    assert f"\n## {pathround.__version__}\n" in PAGES["CHANGELOG.md"]
    assert f"\nversion: {pathround.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
