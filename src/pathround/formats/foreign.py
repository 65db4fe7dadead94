"""Formats that are not read. Each is refused by its name, with a way to a table of edges.

`registry.open_input` asks here first, as a reader of some other format would only report a puzzling fault.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from pathround.model.errors import InputError


class Foreign(NamedTuple):
    """A format that is recognised only to be refused."""

    name: str
    remedy: str
    """How the user gets from it to something that is read."""
    sign: bytes = b""
    """A pattern that the file starts with."""
    suffixes: tuple[str, ...] = ()
    """Extensions that nothing else has."""


XML_ROOT = rb"(?:\s*+<(?:\?[^>]*+>|!--[\s\S]*?-->|!DOCTYPE[^>]*+>))*+\s*+<(?:\w+:)?"
"""An XML file up to the name of its root element."""
PROBLEM_LINE = rb"(?:\s*+c\b.*+)*+\s*p\s+"
"""A DIMACS file up to the name of its problem."""
_NUMBER = rb"[ \t]++[-+.0-9eE]++"
_SWC_ROOT = rb"[01][ \t]++[0-9]{1,2}(?:%b){4}[ \t]++-1" % _NUMBER
"""The first point of a neuron: its id, type, position and radius, and -1 for no parent."""
_SWC_SECOND_POINT = rb"[12](?:%b){5}[ \t]++(?:[01]|-1)" % _NUMBER
_DOT_COMMENTS = rb"(?:\s*+(?://.*+|\#.*+|/\*[\s\S]*?\*/))*+"
_DOT_OPENING = rb'(?:strict\s+)?(?:di)?graph\s*+(?:"[^"]*+"|[\w\x80-\xff.]++)?\s*+\{'

# These remedies serve several formats.
_TABLE = "a table with the columns source, target and weight"
_SAVE = "open it in a spreadsheet and save it as .xlsx or .csv"
_OGR = "convert its lines with `ogr2ogr lines.gpkg FILE`"
_PHYLO = "export the tree as Newick, for one with Biopython's `Phylo.convert`"


def _networkx(reader: str) -> str:
    return f"read it with `networkx.{reader}`, and save `networkx.to_pandas_edgelist(graph)` as a table"


_FOREIGN = (
    Foreign("an old Excel workbook (.xls) or an encrypted one", _SAVE, rb"\xd0\xcf\x11\xe0"),
    Foreign("a spreadsheet saved as XML, often named .xls", _SAVE, XML_ROOT + rb"Workbook\b"),
    Foreign("an HTML page", f"if it shows the table, as some .xls files do, {_SAVE}", XML_ROOT + rb"(?i:html|table)\b"),
    Foreign(
        "a Graphviz DOT file",
        _networkx("nx_pydot.read_dot"),
        rb"(?i)%b\s*+%b" % (_DOT_COMMENTS, _DOT_OPENING),
    ),
    Foreign("a Pajek file", _networkx("read_pajek"), rb"(?i)(?:\s*+%.*+)*+\s*+\*(?:network\b|vertices\s+[0-9])"),
    Foreign("a GEXF file", _networkx("read_gexf"), XML_ROOT + rb"gexf\b"),
    Foreign("a NEXUS file", _PHYLO, rb"(?i)\s*+\#nexus\b"),
    Foreign("a PhyloXML or NeXML file", _PHYLO, XML_ROOT + rb"(?:phyloxml|nexml)\b"),
    Foreign(
        "an SWC file of a neuron",
        f"write {_TABLE}: each point's parent, its id, and the distance between the two",
        rb"(?:\s*+\#.*+)*+\s*+%b\s++%b\s" % (_SWC_ROOT, _SWC_SECOND_POINT),
        (".swc",),
    ),
    Foreign(
        "a SUMO network",
        "list each edge's two nodes and its length with `sumolib.net.readNet`, and read that table with --directed",
        XML_ROOT + rb"(?:net|edges)[\s>]",
    ),
    Foreign(
        "OpenStreetMap (OSM) data",
        "build the streets with `osmnx.graph_from_xml` and save them with `osmnx.save_graphml`; "
        "`osmium cat` turns PBF into XML",
        XML_ROOT + rb"osm\b|[\s\S]{0,8}OSMHeader",
    ),
    Foreign("a KML or GPX file", _OGR, XML_ROOT + rb"(?:kml|gpx)\b", (".kmz",)),
    Foreign("Geography Markup Language", _OGR, XML_ROOT + rb"FeatureCollection\b"),
    Foreign("a SAT formula", "`pathround reduce` builds its graph", PROBLEM_LINE + rb"cnf\s+\d+\s+\d"),
    Foreign(
        "a DIMACS minimum-cost flow problem",
        f"write {_TABLE}: the two nodes and the last number, the cost, of each line that starts with a",
        PROBLEM_LINE + rb"min\s+\d+\s+\d",
    ),
    Foreign(
        "a DIMACS maximum-flow problem",
        f"its arcs have capacities and no lengths, so write {_TABLE}",
        PROBLEM_LINE + rb"max\s+\d+\s+\d",
    ),
    Foreign(
        "a DIMACS assignment problem",
        f"write {_TABLE}, from the lines that start with a",
        PROBLEM_LINE + rb"asn\s+\d+\s+\d",
    ),
    Foreign(
        "a DIMACS graph for colouring, cliques or matching",
        f"write {_TABLE}, from the lines that start with e",
        PROBLEM_LINE + rb"(?:edges?|col)\s+\d+\s+\d",
    ),
    Foreign(
        "a vehicle-routing instance in Solomon's format",
        "read it with `vrplib.read_instance(FILE, instance_format='solomon')`, and round its 'edge_weight' matrix "
        "with `pathround.round_weights`, or save that with `numpy.savetxt` and give --format matrix",
        rb"(?i)\s*+(?:.*+\s++)?VEHICLE\s++NUMBER\s++CAPACITY\s++\d++\s++[\d.]++\s++CUSTOMER\s",
    ),
    Foreign(
        "a DIMACS file of coordinates", "the arcs are in the .gr file beside it", PROBLEM_LINE + rb"aux\s+sp\s+co\b"
    ),
)
_ZIPPED = {
    "content.xml": Foreign("an OpenDocument spreadsheet (.ods)", _SAVE),
    "xl/workbook.bin": Foreign("a binary Excel workbook (.xlsb)", _SAVE),
}
"""Zip archives, by a file that gives each away."""


def refuse(head: bytes, suffix: str) -> None:
    """Raise if the extension or the start of a file, as `signatures.head_of` gives it, is that of such a format."""
    for foreign in _FOREIGN:
        if suffix in foreign.suffixes or (foreign.sign and re.match(foreign.sign, head)):
            raise _refusal(foreign)


def refuse_archive(names: Collection[str]) -> None:
    """Raise if the files in a zip archive are those of such a format."""
    for ending, foreign in _ZIPPED.items():
        if any(name.lower().endswith(ending) for name in names):
            raise _refusal(foreign)


def _refusal(foreign: Foreign) -> InputError:
    return InputError(f"this is {foreign.name}, which is not read as a network; {foreign.remedy}")
