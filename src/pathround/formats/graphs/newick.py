"""Newick trees, and the networks of extended Newick, in which a hybrid node has several parents.

A branch has room for one number. In what is written that is the integer, ready for any program, and a comment keeps
the true length: `A:3[&true_length=2.71]`. All else is kept as it stands.

`newick_syntax` parses the text. A tree that came in another format gets a new one from `newick_composing`.
"""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.document import Document
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, spliced, to_utf8
from pathround.formats.common.weights import read_all
from pathround.formats.graphs import newick_composing
from pathround.formats.graphs.newick_syntax import TRUE_LENGTH, Node, parse, place_in
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import Rationals, counted

_TAGGED_LABEL = re.compile(r"(?P<name>.*)(?P<tag>#(?:H|LGT|R)?[0-9]+)", re.DOTALL)
"""A hybrid stands once below each of its parents, with a tag such as `#H1` after its label."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Newick(Document):
    """A network from a Newick file."""

    text: str
    branches: Sequence[Node]
    """For each edge, the node at its lower end."""

    def place(self, edge: int) -> str:
        return _branch_place(self.text, self.branches[edge])

    def column(self, name: str) -> Sequence[object]:
        if not columns.is_rounded(name) or not self.branches[0].true_length:
            raise InputError(f"there is no column {quoted(name)}: this tree has one number for each branch")
        return [node.length_in(self.text) for node in self.branches]


class _Vertices(NamedTuple):
    """The nodes as vertices. Those of one hybrid are one vertex, for which the first of them stands."""

    representatives: list[int]
    """For each node, the one that stands for its vertex."""
    labels: list[str | None]
    """Only representatives have one."""

    def merged_nodes(self) -> list[int]:
        """The nodes for which another stands."""
        return [node for node, representative in enumerate(self.representatives) if representative != node]


def _branch_place(text: str, node: Node) -> str:
    place = place_in(text, node.end if node.length is None else node.length[0])
    return f"{place} ({quoted(node.label)})" if node.label else place


def read(data: bytes, options: Options) -> Newick:
    decoded = to_utf8(data, options["encoding"])
    text = decoded.data.decode()
    warnings = list(decoded.warnings)
    nodes, tree_count = parse(text, 1 if options["tree"] is None else options["tree"])
    if not tree_count:
        raise InputError("there is no Newick tree in it")
    if not nodes:
        raise OptionError(f"there is no tree {options['tree']}; they run from 1 to {tree_count}")
    if tree_count > 1 and options["tree"] is None:
        warnings.append(
            Note(
                "part-chosen", f"The file has {tree_count:,} trees, and the first was read; choose another with --tree."
            )
        )
    limits.check_edges(len(nodes) - 1)

    vertices = _merge_hybrids(nodes)
    warnings += _hybrid_warnings(vertices)
    warnings += _skip_missing_lengths(text, nodes, vertices, options)

    children = [child for child in range(1, len(nodes)) if nodes[child].length]  # Node 0 is the root.
    branches = [nodes[child] for child in children]
    upper_ends = [vertices.representatives[branch.parent] for branch in branches]
    lower_ends = [vertices.representatives[child] for child in children]
    used_nodes, ends = np.unique(np.array(upper_ends + lower_ends, np.int64), return_inverse=True)
    names = _unique_names(vertices.labels)
    return Newick(
        names=[names[node] for node in used_nodes.tolist()],
        tails=ends[: len(branches)].astype(np.int64),
        heads=ends[len(branches) :].astype(np.int64),
        weights=_read_weights(text, branches),
        directed=options["directed"],
        warnings=tuple(warnings),
        format="newick",
        joined_by_name=False,
        text=text,
        branches=branches,
    )


def _read_weights(text: str, branches: Sequence[Node]) -> Rationals:
    """In a tree that has been rounded before, the weights are in our comments."""
    if any(node.true_length for node in branches):
        lengths = [node.true_length_in(text) for node in branches]
    else:
        lengths = [node.length_in(text) for node in branches]
    return read_all(lengths, lambda edge: _branch_place(text, branches[edge]), timed=False)


def _merge_hybrids(nodes: Sequence[Node]) -> _Vertices:
    names_by_tag: dict[str, dict[int, str]] = {}
    for index, node in enumerate(nodes):
        if not node.label or "#" not in node.label or node.is_quoted:
            continue
        if match := _TAGGED_LABEL.fullmatch(node.label):
            names_by_tag.setdefault(match["tag"], {})[index] = match["name"]

    representatives = list(range(len(nodes)))
    labels = [node.label for node in nodes]
    for tag, names in names_by_tag.items():
        if not _are_one_hybrid(tag, names, nodes):
            continue
        first = min(names)
        for index in names:
            representatives[index] = first
            labels[index] = None
        name = next(filter(None, names.values()), "")
        labels[first] = name + tag
    return _Vertices(representatives, labels)


def _are_one_hybrid(tag: str, names: Mapping[int, str], nodes: Sequence[Node]) -> bool:
    """Judge the nodes that have one tag. `names` has what stands before it on each of them.

    PAML marks classes of branches with tags such as `#1` too, but on different tips or on several clades.
    """
    distinct_names = set(names.values()) - {""}
    clades = [index for index in names if not nodes[index].is_leaf]
    if len(names) < 2 or len(distinct_names) > 1 or len(clades) > 1:
        return False
    states_its_kind = not tag.removeprefix("#").isdigit()
    has_nameless_tip = any(nodes[index].is_leaf and not name for index, name in names.items())
    return states_its_kind or has_nameless_tip


def _hybrid_warnings(vertices: _Vertices) -> list[str]:
    hybrids = [vertices.representatives[node] for node in vertices.merged_nodes()]
    if not hybrids:
        return []
    count = counted(len(set(hybrids)), "hybrid node")
    example = quoted(vertices.labels[hybrids[0]])
    return [
        Note("shape-guessed", f"This was read as extended Newick, with {count} of several parents, such as {example}.")
    ]


def _skip_missing_lengths(text: str, nodes: Sequence[Node], vertices: _Vertices, options: Options) -> list[str]:
    """A branch without a length is left out with a warning. That needs the user's word if it parts the others."""
    gaps = [child for child in range(1, len(nodes)) if not nodes[child].length]
    if not gaps:
        return []
    lack = f"{counted(len(gaps), 'branch has', 'branches have')} no length"
    first_place = _branch_place(text, nodes[gaps[0]])
    parting = _parting_gaps(gaps, nodes, vertices)
    fault_place = _branch_place(text, nodes[parting[0]]) if parting else first_place
    if len(gaps) == len(nodes) - 1:
        raise InputError(f"{fault_place}: the weight is missing; {lack}, and none has one")
    if parting and not options["skip_missing"]:
        raise InputError(f"{fault_place}: the weight is missing; {lack}; --skip-missing leaves such branches out")
    verb = "was" if len(gaps) == 1 else "were"
    return [Note("weights-missing", f"{lack} and {verb} left as written, starting at {first_place}.")]


def _parting_gaps(gaps: list[int], nodes: Sequence[Node], vertices: _Vertices) -> list[int]:
    """Those of the branches without a length that have lengths on both sides, or that lead to a hybrid."""
    merged = vertices.merged_nodes()
    hybrid_nodes = {*merged, *(vertices.representatives[node] for node in merged)}
    lengths_below = [0] * len(nodes)
    for child in reversed(range(1, len(nodes))):
        parent = nodes[child].parent
        lengths_below[parent] += lengths_below[child]
        if nodes[child].length:
            lengths_below[parent] += 1
    all_lengths = lengths_below[0]
    return [gap for gap in gaps if 0 < lengths_below[gap] < all_lengths or gap in hybrid_nodes]


def _unique_names(labels: Sequence[str | None]) -> list[Hashable]:
    """Labels serve where they are unique. Inner nodes often have none, or a support value that many share."""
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
        newick_composing.as_rooted_tree(export)


def write(export: Export) -> bytes:
    data = export.dataset
    lengths = [f"{value}{TRUE_LENGTH}{weight}]" for value, weight in zip(export.rounded, export.weights, strict=True)]
    if not isinstance(data, Newick):
        return newick_composing.compose(export, lengths).encode(errors="replace")
    edits = []
    for node, length in zip(data.branches, lengths, strict=True):
        if node.length:
            edits.append((*node.length, length))
        if node.true_length:
            edits.append((*node.true_length, ""))
    return spliced(data.text, sorted(edits)).encode()
