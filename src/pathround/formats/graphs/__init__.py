"""Files that describe a graph."""
