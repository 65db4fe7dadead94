"""Describe what users' programs can rely on, and store it for a release.

    python -m tests.released.record NAME    # with that release installed; writes tests/released/NAME/

It goes through public names alone, so the same code describes every release.
"""

import contextlib
import dataclasses
import enum
import inspect
import json
import sys
import tempfile
from importlib.metadata import entry_points
from pathlib import Path

import typer

import pathround
from pathround import trees
from tests.cli.running import app, run

INPUTS = {
    "towns.csv": (
        "source,target,weight,line,source_lon,source_lat,target_lon,target_lat\n"
        "Aue,Börde,1.3,red,10,50,10.1,50\n"
        "Börde,Celle Ost,1.45,red,10.1,50,10.1,50.1\n"
        "Celle Ost,007,4/3,red,10.1,50.1,10,50.1\n"
        "Aue,007,3.6,blue,10,50,10,50.1\n"
        "007,Esch,0.3,blue,10,50.1,9.9,50.1\n"
    ),
    "arcs.csv": "source,target,weight,directed\n1,2,1.4,true\n2,3,1.4,true\n3,1,2.6,true\n",
    "tree.nwk": "((A:1.4,'B b':0.3)inner:1.4,C:2.25)root;\n",
    "star.csv": "source,target,weight\nhub,x,0.5\nhub,y,0.5\nhub,z,0.5\n",
    "formula.cnf": "p cnf 3 1\n1 -2 3 0\n",
}
STORED = {
    "towns.csv": ("csv", "csv.gz", "tsv", "txt", "xlsx", "parquet", "graphml", "gr", "geojson"),
    "arcs.csv": ("csv", "graphml", "gr"),
    "tree.nwk": ("nwk",),
}
"""The formats in which each input's rounding is kept."""
REPORTS = (
    "round towns.csv",
    "round star.csv --epsilon 1 --explain",
    "check towns.csv --baseline nearest",
    "scan towns.csv --units 1",
    "map towns.csv -o map.geojson",
    "reduce formula.cnf --assignment 1,2,3",
)


@contextlib.contextmanager
def beside_the_inputs():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in INPUTS.items():
            Path(name).write_text(text, "utf-8")
        yield


def parameters(function):
    """Each parameter as [its position or None, its default in text or None]."""
    described = {}
    for position, one in enumerate(inspect.signature(function).parameters.values()):
        if one.kind is not one.VAR_KEYWORD and not one.name.startswith("_"):
            default = None if one.default is one.empty else repr(one.default)
            described[one.name] = [None if one.kind is one.KEYWORD_ONLY else position, default]
    return described


def functions():
    """Functions, the constructors of exported data classes, and the methods of exported classes."""
    found = {f"trees.{name}": getattr(trees, name) for name in trees.__all__}
    for name in pathround.__all__:
        value = getattr(pathround, name)
        if inspect.isfunction(value) or dataclasses.is_dataclass(value):
            found[name] = value
        if inspect.isclass(value):
            methods = inspect.getmembers(value, inspect.isfunction)
            found |= {f"{name}.{key}": method for key, method in methods if not key.startswith("_")}
    return {name: parameters(function) for name, function in found.items()}


def met_classes():
    """The exported classes, and those of the objects that the functions hand out."""
    star, states = [("hub", leaf, 0.5) for leaf in "xyz"], []
    result = pathround.round_weights(star, epsilon=1, explain=True, progress=states.append)
    pathround.scan(star, [1], progress=states.append)
    change = pathround.check([("a", "b", 1.5), ("b", "c", 1.5), ("a", "c", 3.4)], baseline="nearest").changed_route
    handed = (result.dataset, result.explanation, result.explanation.reasons[0], change, change.old)
    exported = (getattr(pathround, name) for name in pathround.__all__)
    return {*map(type, (*handed, states[0], states[-1])), *filter(inspect.isclass, exported)}


def members(kind):
    """Public attributes, the hooks for printing, and the built-in and exported classes that it is one of."""
    if issubclass(kind, enum.Enum):
        return [f"{member.name}={member.value}" for member in kind] + ["is str"] * issubclass(kind, str)
    names = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    names |= {name for base in kind.__mro__ if base.__module__ != "builtins" for name in vars(base)}
    bases = (base for base in kind.__mro__[1:-1] if base.__module__ == "builtins" or base.__name__ in pathround.__all__)
    shown = (name for name in names if not name.startswith(("_", "__")) or name.startswith(("_repr_", "__str__")))
    return sorted([*shown, *(f"is {base.__name__}" for base in bases)])


def flags():
    """Each flag as [whether it is a switch, whether it repeats, its default in text], by command."""
    root = typer.main.get_command(app)
    return {
        name: {
            flag: [bool(getattr(one, "is_flag", False)), one.multiple, str(one.default)]
            for one in command.params
            for flag in one.opts
        }
        for name, command in {"pathround": root, **root.commands}.items()
    }


def keys(value, prefix=""):
    """Each key's place and the type of its value, such as "nearest.error:number"."""
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys(item, f"{prefix}.{name}".lstrip("."))}
    if isinstance(value, list):
        return {f"{prefix}:list"}.union(*(keys(item, f"{prefix}[]") for item in value))
    return {f"{prefix}:{ {bool: 'bool', int: 'number', float: 'number', str: 'text'}.get(type(value), 'null') }"}


def report_keys(command):
    with beside_the_inputs():
        return sorted(keys(run(*command.split(), "--json").json))


def script():
    return next(iter(entry_points(group="console_scripts", name="pathround"))).value


def record(folder):
    folder.mkdir()
    surface = {
        "names": sorted([*pathround.__all__, "__version__"]),
        "functions": functions(),
        "classes": {f"{kind.__module__}.{kind.__name__}": members(kind) for kind in met_classes()},
        "flags": flags(),
        "json": {command: report_keys(command) for command in REPORTS},
        "script": script(),
    }
    sections = []
    for title, section in surface.items():
        if isinstance(section, dict):
            lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in sorted(section.items()))
            sections.append(f' "{title}": {{\n{lines}\n }}')
        else:
            sections.append(f' "{title}": {json.dumps(section)}')
    (folder / "surface.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")
    with beside_the_inputs():
        for name, suffixes in STORED.items():
            for suffix in suffixes:
                ended = run("round", name, "--workers", 1, "-o", folder / f"{Path(name).stem}.{suffix}")
                assert ended.code == 0, ended.err


if __name__ == "__main__":
    record(Path(__file__).resolve().parent / sys.argv[1])
