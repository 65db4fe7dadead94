"""Newick without any comment, for programs that refuse them, such as ETE 3. The true lengths are not in it."""

from pathround.formats.graphs import newick
from pathround.formats.graphs.newick import check_output, read
from pathround.formats.graphs.newick_syntax import without_comments
from pathround.formats.tables.export import Export

__all__ = ["check_output", "read", "write"]


def write(export: Export) -> bytes:
    return without_comments(newick.write(export).decode()).lstrip().encode()
