"""What is special to a search in which only the paths between chosen vertices count.

- `domains` says which values an edge need take.
- `skeleton` finds the small part of a large network that those paths use, and contracts it.
- `search` solves that part, and carries its roundings and bounds over to the whole.
"""
