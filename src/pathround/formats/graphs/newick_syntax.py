"""The text of Newick trees, read without recursion."""

import re
from dataclasses import dataclass

from pathround.formats.common.text import quoted
from pathround.model.errors import InputError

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
class Node:
    parent: int
    end: int = 0
    """Where the mark that ends it stands."""
    is_leaf: bool = True
    label: str | None = None
    length: tuple[int, int] | None = None
    true_length: tuple[int, int] | None = None
    """The span of our comment."""
    colons: int = 0
    is_quoted: bool = False


def place_in(text: str, offset: int) -> str:
    line_start = text.rfind("\n", 0, offset)
    return f"line {text.count(chr(10), 0, offset) + 1}, column {offset - line_start}"


def parse(text: str, wanted: int) -> tuple[list[Node], int]:
    """The nodes of one tree, each after its parent, and the number of trees."""
    chosen: list[Node] = []
    nodes, at, trees, after_colon = [Node(-1)], 0, 0, False
    for token in _TOKEN.finditer(text):
        kind, node = token.lastgroup, nodes[at]
        if kind is None or kind == "comment":
            continue
        word = token[kind]
        if kind == "ours":
            node.true_length = token.span(kind)
        elif kind == "word" and after_colon:
            node.length, after_colon = token.span(kind) if node.colons == 1 else node.length, False
        elif kind in ("word", "quoted") and node.label is None and not node.colons:
            node.label = word if kind == "word" else word[1:-1].replace(word[0] * 2, word[0])
            node.is_quoted = kind == "quoted"
        # In extended Newick, a support and a probability may follow the length of a branch to a hybrid.
        elif word == ":" and node.colons < (3 if "#" in (node.label or "") else 1):
            node.colons, after_colon = node.colons + 1, True
        elif word == "(" and node.is_leaf and node.label is None and not node.colons:
            node.is_leaf = False
            nodes.append(Node(at))
            at = len(nodes) - 1
        elif word in ",)" and node.parent >= 0:
            node.end, at, after_colon = token.start(kind), node.parent, False
            if word == ",":
                nodes.append(Node(at))
                at = len(nodes) - 1
        elif word == ";" and node.parent < 0:
            trees += 1
            chosen = nodes if trees == wanted else chosen
            nodes, after_colon = [Node(-1)], False
        else:
            unclosed = {"'": "quote", "[": "comment", ";": "parenthesis"}.get(word)
            fault = f"a {unclosed} is not closed" if unclosed else f"{quoted(word)} is out of place in a Newick tree"
            raise InputError(f"{place_in(text, token.start(kind))}: {fault}")
    if at:
        raise InputError(f"{place_in(text, len(text.rstrip()))}: the file ends while a parenthesis is open")
    if len(nodes) > 1:  # The last semicolon is often left out.
        trees += 1
        chosen = nodes if trees == wanted else chosen
    return chosen, trees


def without_comments(text: str) -> str:
    return _TOKEN.sub(lambda token: "" if token.lastgroup in ("ours", "comment") else token[0], text)
