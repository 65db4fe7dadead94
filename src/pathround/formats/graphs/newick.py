"""Newick trees, without recursion.

A branch has room for one number. In what is written that is the integer, ready for any program, and a comment keeps
the true length: `A:3[&true_length=2.71]`. All else is kept as it stands.
"""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.document import Document, read_all
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, spliced, to_utf8
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError, OptionError

# An apostrophe opens a quoted label only at its start: real files have `witches'-broom` without quotes.
_TOKEN = re.compile(
    r"""\s*+(?:(?P<mark>[(),:;])
    |(?P<ours>\[&true_length=[^\]]*+\])
    |(?P<comment>\[[^\]]*+\])
    |(?P<quoted>'(?:[^']++|'')*+'|"[^"]*+")
    |(?P<word>[^\s(),:;\[\]'][^\s(),:;\[\]]*+(?:\ ++[^\s(),:;\[\]]++)*+)
    |(?P<stray>.)|\Z)""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(slots=True)
class _Node:
    parent: int
    end: int = 0
    """Where the mark that ends it stands."""
    is_leaf: bool = True
    label: str | None = None
    length: tuple[int, int] | None = None
    true_length: tuple[int, int] | None = None
    """The span of our comment."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Newick(Document):
    text: str
    branches: Sequence[_Node]

    def place(self, edge: int) -> str:
        return _branch_place(self.text, self.branches[edge])

    def column(self, name: str) -> Sequence[object]:
        if not columns.is_rounded(name) or not self.branches[0].true_length:
            raise InputError(f"there is no column {quoted(name)}: this tree has one number for each branch")
        return [node.length and self.text[slice(*node.length)] for node in self.branches]


def _place(text: str, offset: int) -> str:
    line_start = text.rfind("\n", 0, offset)
    return f"line {text.count(chr(10), 0, offset) + 1}, column {offset - line_start}"


def _branch_place(text: str, node: _Node) -> str:
    label = f" ({quoted(node.label)})" if node.label else ""
    return _place(text, node.length[0] if node.length else node.end) + label


def _parse(text: str, wanted: int) -> tuple[list[_Node], int]:
    """The nodes of one tree, each after its parent, and the number of trees."""
    chosen: list[_Node] = []
    nodes, at, trees, after_colon = [_Node(-1)], 0, 0, False
    for token in _TOKEN.finditer(text):
        kind, node = token.lastgroup, nodes[at]
        if kind is None or kind == "comment":
            continue
        word = token[kind]
        if kind == "ours":
            node.true_length = token.span(kind)
        elif kind == "word" and after_colon:
            node.length, after_colon = token.span(kind), False
        elif kind in ("word", "quoted") and node.label is None and not (node.length or after_colon):
            node.label = word if kind == "word" else word[1:-1].replace(word[0] * 2, word[0])
        elif word == ":" and not (node.length or after_colon):
            after_colon = True
        elif word == "(" and node.is_leaf and node.label is None and not (node.length or after_colon):
            node.is_leaf = False
            nodes.append(_Node(at))
            at = len(nodes) - 1
        elif word in ",)" and node.parent >= 0:
            node.end, at, after_colon = token.start(kind), node.parent, False
            if word == ",":
                nodes.append(_Node(at))
                at = len(nodes) - 1
        elif word == ";" and node.parent < 0:
            trees += 1
            chosen = nodes if trees == wanted else chosen
            nodes, after_colon = [_Node(-1)], False
        else:
            unclosed = {"'": "quote", "[": "comment", ";": "parenthesis"}.get(word)
            fault = f"a {unclosed} is not closed" if unclosed else f"{quoted(word)} is out of place in a Newick tree"
            raise InputError(f"{_place(text, token.start(kind))}: {fault}")
    if at:
        raise InputError(f"{_place(text, len(text.rstrip()))}: the file ends while a parenthesis is open")
    if len(nodes) > 1:  # The last semicolon is often left out.
        trees += 1
        chosen = nodes if trees == wanted else chosen
    return chosen, trees


def _names(nodes: Sequence[_Node]) -> list[Hashable]:
    """Labels where they are unique. Inner nodes often have none, or a support value that many share."""
    uses = Counter(node.label for node in nodes)
    names: list[Hashable] = []
    for number, node in enumerate(nodes, 1):
        if node.label and node.label.strip() and uses[node.label] == 1:
            names.append(node.label)
        else:
            name = f"{node.label or 'node'}#{number}"
            while name in uses:
                name += "#"
            names.append(name)
    return names


def read(data: bytes, options: Options) -> Newick:
    decoded = to_utf8(data, options["encoding"])
    text, warnings = decoded.data.decode(), decoded.warnings
    if text.lstrip()[:6].upper() == "#NEXUS":
        raise InputError("this is a NEXUS file; export the tree as Newick")
    nodes, trees = _parse(text, 1 if options["tree"] is None else options["tree"])
    if not trees:
        raise InputError("there is no Newick tree in it")
    if not nodes:
        raise OptionError(f"there is no tree {options['tree']}; they run from 1 to {trees}")
    if trees > 1 and options["tree"] is None:
        warnings += (f"The file has {trees:,} trees, and the first was read; choose another with --tree.",)
    branches = nodes[1:]
    limits.check_edges(len(branches))
    if any(node.true_length for node in branches):
        lengths = [n.true_length and text[slice(*n.true_length)][:-1].partition("=")[2] for n in branches]
    else:
        lengths = [node.length and text[slice(*node.length)] for node in branches]
    lengths = [length if node.length else None for length, node in zip(lengths, branches, strict=True)]
    return Newick(
        names=_names(nodes),
        tails=np.array([node.parent for node in branches], np.int64),
        heads=np.arange(1, len(nodes), dtype=np.int64),
        weights=read_all(lengths, lambda at: _branch_place(text, branches[at])),
        directed=options["directed"],
        warnings=warnings,
        format="newick",
        text=text,
        branches=branches,
    )


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, Newick):
        _hang(export)


def write(export: Export) -> bytes:
    data = export.dataset
    lengths = [f"{value}[&true_length={true}]" for value, true in zip(export.rounded, export.weights, strict=True)]
    if isinstance(data, Newick):
        edits = [(*node.length, text) for node, text in zip(data.branches, lengths, strict=True) if node.length]
        edits += [(*node.true_length, "") for node in data.branches if node.true_length]
        return spliced(data.text, sorted(edits)).encode()

    root, children = _hang(export)
    pieces = []
    stack: list[str | tuple[int, str]] = [(root, ";\n")]
    while stack:
        if isinstance(item := stack.pop(), str):
            pieces.append(item)
            continue
        vertex, after = item
        name, below = export.names[vertex], children[vertex]
        label = name if re.fullmatch(r"[A-Za-z0-9.#-]+", name) else "'" + name.replace("'", "''") + "'"
        pieces.append("(" if below else "")
        stack.append(label + after)
        for rank, (child, edge) in enumerate(reversed(below)):
            stack.append((child, f":{lengths[edge]}{',' if rank else ')'}"))
    return "".join(pieces).encode(errors="replace")


def _hang(export: Export) -> tuple[int, list[list[tuple[int, int]]]]:
    """A root, and each vertex's children with the edges to them."""
    count, directed = len(export.names), export.dataset.directed
    around: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for edge, (tail, head) in enumerate(export.ends):
        around[tail].append((head, edge))
        if not directed:
            around[head].append((tail, edge))
    heads = {head for _, head in export.ends}
    root = next((vertex for vertex in range(count) if vertex not in heads), 0)
    order, seen = [root] if count else [], {root}
    for vertex in order:
        around[vertex] = [(child, edge) for child, edge in around[vertex] if child not in seen]
        fresh = {child for child, _ in around[vertex]}
        order += fresh
        seen |= fresh
    if len(order) != count or len(export.ends) != count - 1:
        away = " with all arcs leading away from its root" if directed else ""
        raise InputError(f"Newick holds one tree{away}, and this network is not one; write a table")
    return root, around
