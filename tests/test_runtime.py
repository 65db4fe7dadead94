"""What surrounds the code when it runs: a cache from an earlier release, and a Python that prints as it starts."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pathround
from pathround.runtime.cache import KERNEL_PARTS
from tests.cli.running import run
from tests.test_layers import MODULES, imported, part

CALLEE = "from pathround.runtime.compiled import helper\n@helper\ndef callee():\n    return {}\n"
CALLER = """
from pathround.model.callee import callee
from pathround.runtime.compiled import kernel
@kernel
def caller():
    return callee()
"""


def python(folder, code, **variables):
    environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1", **variables}
    ended = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, timeout=300)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout.splitlines()[-1]


def test_a_changed_callee_is_compiled_anew(tmp_path):
    package = tmp_path / "pathround"
    shutil.copytree(Path(pathround.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "solve/caller.py").write_text(CALLER)
    code = "from pathround.solve.caller import caller; print(caller(), len(caller.stats.cache_hits))"
    answers = []
    for value in (1, 1, 2):
        (package / "model/callee.py").write_text(CALLEE.format(value))
        answers.append(python(tmp_path, code, NUMBA_CACHE_DIR=str(tmp_path / "cache")))
    assert answers == ["1 0", "1 1", "2 0"]


def test_kernels_draw_only_on_the_parts_that_key_the_cache():
    texts = {module: path.read_text("utf-8") for module, path in MODULES.items()}
    kernels = [module for module, text in texts.items() if "pathround.runtime.compiled" in imported(text)]
    kernels = [module for module in kernels if "@kernel" in texts[module] or "@helper" in texts[module]]
    assert len(kernels) > 5
    assert {part(other) for module in kernels for other in (module, *imported(texts[module]))} <= set(KERNEL_PARTS)


def test_output_at_start_up_does_not_reach_the_sat_pipe(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import os\nos.write(1, b'flushed\\n.no line end')\nprint('buffered')\n")
    code = """
import pathround
from pathround.solve.proof import sat_process as sat

answers, exchange = [], sat._exchange
sat._exchange = lambda *given: answers.append(exchange(*given)) or answers[-1]
edges = [(u, v, (u * 7 + v * 3) % 10 / 10 + 2.05) for u in range(25) for v in (u + 1, u + 3)]
result = pathround.round_weights(edges, workers=1, time_limit=None)
print(result.status.value, result.notes, len(answers) > 1)
"""
    assert python(tmp_path, code) == "optimal () True"


KERNEL = """
import logging, sys
from pathround.runtime.compiled import kernel
logging.basicConfig(stream=sys.stdout, format="%(message)s")
logging.StreamHandler.terminator = " "
@kernel
def answer():
    return 42
"""


def run_a_kernel(folder):
    if not (folder / "own.py").exists():
        (folder / "own.py").write_text(KERNEL)
    return python(folder, "import own; print(own.answer())", NUMBA_CACHE_DIR=str(folder / "cache"))


@pytest.mark.parametrize(("pattern", "cut"), [("*.nbi", True), ("*.nbc", True), ("*.nbc", False)])
def test_a_damaged_cache_is_compiled_again_and_said_to_be(tmp_path, pattern, cut):
    assert run_a_kernel(tmp_path) == "42"
    (file,) = tmp_path.rglob(pattern)
    contents = file.read_bytes()
    half = len(contents) // 2
    file.write_bytes(contents[:half] if cut else contents[:half] + b"damage" + contents[half + 6 :])
    assert run_a_kernel(tmp_path) == "The cache of compiled kernels is damaged, so they are compiled again. 42"
    assert run_a_kernel(tmp_path) == "42"


def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path):
    run_a_kernel(tmp_path)
    (file,) = tmp_path.rglob("*.nbc")
    file.unlink()
    file.mkdir()  # Permissions would not stop root.
    said = run_a_kernel(tmp_path)
    assert ("cannot be written" in said, said.split()[-1]) == (True, "42")


def test_a_cache_that_is_read_only_is_loaded_and_left_as_it_is(tmp_path):
    """Permissions would not stop root, so the process is told that it may write nowhere."""
    run_a_kernel(tmp_path)
    os.utime(tmp_path / "own.py", (0, 0))  # An image's layers do not keep a file's time.
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    code = "import os; os.access = lambda *_: False; import own; print(own.answer(), len(own.answer.stats.cache_hits))"
    assert python(tmp_path, code, NUMBA_CACHE_DIR=str(tmp_path / "cache")) == "42 1"
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_compile_fails_where_it_cannot_save(monkeypatch):
    monkeypatch.setattr("pathround.runtime.cache.unsaved", [PermissionError("no room")])
    ended = run("compile")
    assert (ended.code, "cannot be written (no room)" in ended.err) == (2, True)


UNREACHED = """
import importlib, pkgutil, numba, pathround
from pathround.api.compiling import compile_kernels
from pathround.runtime.cache import KERNEL_PARTS

compile_kernels()
names = [module.name for module in pkgutil.walk_packages(pathround.__path__, "pathround.")]
modules = [importlib.import_module(name) for name in names if name.split(".")[1] in KERNEL_PARTS]
values = {id(value): value for module in modules for value in vars(module).values()}.values()
compiled = [value for value in values if isinstance(value, numba.core.dispatcher.Dispatcher)]
callees = {name for function in compiled for name in function.py_func.__code__.co_names}
print(len(compiled) > 100, [one.__name__ for one in compiled if not one.signatures and one.__name__ not in callees])
"""


def test_compile_reaches_every_kernel(tmp_path):
    assert python(tmp_path, UNREACHED) == "True []"


def test_a_metro_is_rounded_without_the_slow_imports(tmp_path):
    code = f"""
import sys
from pathround.cli import app
app(["round", {str(Path(__file__).parents[1] / "examples/cities.csv")!r}, "--unit", "100"], standalone_mode=False)
print([name for name in ("scipy.sparse", "scipy.spatial", "networkx", "rich.console") if name in sys.modules])
"""
    assert python(tmp_path, code) == "[]"


def test_a_page_is_made_without_what_paints_a_sheet(tmp_path):
    code = f"""
import sys
import pathround
zones = pathround.zone_map([("a", "b", 2)], [2])
zones.save({str(tmp_path / "map.html")!r})
assert zones.notes
print([name for name in ("matplotlib.axes", "matplotlib.font_manager") if name in sys.modules])
"""
    assert python(tmp_path, code) == "[]"
