"""Newick trees.

A branch has room for one number. In what is written that is the integer, ready for any program, and a comment keeps
the true length: `A:3[&true_length=2.71]`. All else is kept as it stands.
"""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.document import Document
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, spliced, to_utf8
from pathround.formats.common.weights import read_all
from pathround.formats.graphs.newick_syntax import Node, parse, place_in
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import counted

_HYBRID = re.compile(r"(.*)(#(?:H|LGT|R)?[0-9]+)", re.DOTALL)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Newick(Document):
    text: str
    branches: Sequence[Node]

    def place(self, edge: int) -> str:
        return _branch_place(self.text, self.branches[edge])

    def column(self, name: str) -> Sequence[object]:
        if not columns.is_rounded(name) or not self.branches[0].true_length:
            raise InputError(f"there is no column {quoted(name)}: this tree has one number for each branch")
        return [node.length and self.text[slice(*node.length)] for node in self.branches]


def _branch_place(text: str, node: Node) -> str:
    label = f" ({quoted(node.label)})" if node.label else ""
    return place_in(text, node.length[0] if node.length else node.end) + label


def read(data: bytes, options: Options) -> Newick:
    decoded = to_utf8(data, options["encoding"])
    text, warnings = decoded.data.decode(), decoded.warnings
    nodes, trees = parse(text, 1 if options["tree"] is None else options["tree"])
    if not trees:
        raise InputError("there is no Newick tree in it")
    if not nodes:
        raise OptionError(f"there is no tree {options['tree']}; they run from 1 to {trees}")
    if trees > 1 and options["tree"] is None:
        warnings += (f"The file has {trees:,} trees, and the first was read; choose another with --tree.",)
    limits.check_edges(len(nodes) - 1)
    own, labels = _hybrids(nodes)
    if merged := [first for at, first in enumerate(own) if first != at]:
        hybrids, example = counted(len(set(merged)), "hybrid node"), quoted(labels[merged[0]])
        warnings += (f"This was read as extended Newick, with {hybrids} of several parents, such as {example}.",)
    warnings += _about_gaps(text, nodes, own, options)
    kept = [at for at, node in enumerate(nodes) if at and node.length]
    branches = [nodes[at] for at in kept]
    if any(node.true_length for node in branches):
        lengths = [n.true_length and text[slice(*n.true_length)][:-1].partition("=")[2] for n in branches]
    else:
        lengths = [node.length and text[slice(*node.length)] for node in branches]
    pairs = np.array([[own[node.parent] for node in branches], [own[at] for at in kept]], np.int64)
    used, ends = np.unique(pairs.ravel(), return_inverse=True)
    names = _names(labels)
    return Newick(
        names=[names[at] for at in used.tolist()],
        tails=ends[: len(kept)].astype(np.int64),
        heads=ends[len(kept) :].astype(np.int64),
        weights=read_all(lengths, lambda at: _branch_place(text, branches[at]), timed=False),
        directed=options["directed"],
        warnings=warnings,
        format="newick",
        joined_by_name=False,
        text=text,
        branches=branches,
    )


def _hybrids(nodes: Sequence[Node]) -> tuple[list[int], list[str | None]]:
    """For each node, the first that is the same vertex; and the labels of those that are the first."""
    own, labels = list(range(len(nodes))), [node.label for node in nodes]
    tagged: dict[str, dict[int, str]] = {}
    for at, label in enumerate(labels):
        if label and "#" in label and not nodes[at].is_quoted and (match := _HYBRID.fullmatch(label)):
            tagged.setdefault(match[2], {})[at] = match[1]
    for tag, members in tagged.items():
        # PAML marks classes of branches in the same way, but on different tips or on several clades.
        names = set(members.values()) - {""}
        is_one = len(members) > 1 and len(names) < 2 and sum(not nodes[at].is_leaf for at in members) < 2
        is_hybrid = not tag[1].isdigit() or any(nodes[at].is_leaf and not name for at, name in members.items())
        if is_one and is_hybrid:
            first = min(members)
            for at in members:
                own[at], labels[at] = first, None
            labels[first] = "".join(names) + tag
    return own, labels


def _about_gaps(text: str, nodes: Sequence[Node], own: Sequence[int], options: Options) -> tuple[str, ...]:
    """A branch without a length is left out. That needs the user's word if it parts branches that have one."""
    gaps = [at for at, node in enumerate(nodes) if at and not node.length]
    if not gaps:
        return ()
    shared = {node for at, first in enumerate(own) if first != at for node in (at, first)}
    below, total = [0] * len(nodes), len(nodes) - 1 - len(gaps)
    for at in range(len(nodes) - 1, 0, -1):
        below[nodes[at].parent] += below[at] + bool(nodes[at].length)
    parting = [at for at in gaps if 0 < below[at] < total or at in shared]
    lack = f"{counted(len(gaps), 'branch has', 'branches have')} no length"
    if not total or (parting and not options["skip_missing"]):
        remedy = "; --skip-missing leaves such branches out" if total else ", and none has one"
        raise InputError(f"{_branch_place(text, nodes[(parting or gaps)[0]])}: the weight is missing; {lack}{remedy}")
    left = "was" if len(gaps) == 1 else "were"
    return (f"{lack} and {left} left as written, starting at {_branch_place(text, nodes[gaps[0]])}.",)


def _names(labels: Sequence[str | None]) -> list[Hashable]:
    """Labels where they are unique. Inner nodes often have none, or a support value that many share."""
    uses = Counter(labels)
    names: list[Hashable] = []
    for number, label in enumerate(labels, 1):
        if label and label.strip() and uses[label] == 1:
            names.append(label)
        else:
            name = f"{label or 'node'}#{number}"
            while name in uses:
                name += "#"
            names.append(name)
    return names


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
        label = name if re.fullmatch(r"[A-Za-z0-9.-][A-Za-z0-9.#-]*", name) else "'" + name.replace("'", "''") + "'"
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
