"""What a rounding is asked of and what comes back, as plain data. Nothing here searches or reads a file.

In the order in which data flows:

- `numbers` reads exact numbers, and `dataset` holds a network as the user gave it.
- `network` puts its weights and the unit on one grid of whole ticks. `lineage` sees it as a rooted forest.
- `rules` turns options into demands on the integers, and `tolerance` says how far a shortest path's length may move.
- `constraint` is the one form that all demands take, and `packed` holds many of them in arrays.
- `trips` is the demand, and `previous` the integers that were published before.
- `question` is what a search is asked, and `outcome` what it answers.
- `results`, `remarks` and `demands` hold the figures that the user is told, and `notes` gives a sentence its code.

All of them share `terms` (modes and statuses), `errors` and `arrays`.
"""
