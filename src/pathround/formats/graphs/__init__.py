"""Files that describe a graph. Each format has a module with `read`, `check_output` and `write`, for `registry`.

A file that is written in its own format keeps all that it held. Any other network is composed anew.

- `graphml` builds on the parser in `graphml_syntax`, and on `graphml_composing` for new files.
- `matsim` has the simulator's networks. It shares `xml_text` with GraphML.
- `gml` and `node_link` go through NetworkX, and share the steps in `topology`.
- `dimacs` and `tntp` are the formats of the benchmarks for shortest paths and for traffic assignment.
- `newick` holds trees, with `newick_syntax` and `newick_composing`. `plain_newick` is the same without comments.
"""
