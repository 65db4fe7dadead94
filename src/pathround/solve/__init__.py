"""From a question to an outcome. Nothing here writes a sentence, reads a clock or decides a status.

- `strategy/` decides which unit, mode and method get which share of the budget. A run starts there.
- `problem.py` is what a method sees of the question: the integers that it may choose, and how a choice is examined.
- `method.py` is the protocol of methods, `incumbent.py` what they share, and `tuning.py` the base of their parameters.
- `exact.py` has the methods for forests and rings, whose algorithms are in `tree/` and `ring/`.
  `tiny/` searches a tiny network exhaustively.
- `general.py` runs the methods for any network side by side: `local/` finds roundings and `proof/` finds bounds.
  `crew.py` gives them their turns, `lockstep.py` keeps their threads from racing, and `bridges.py` gives them a head
  start on a network that is nearly a tree.
- `tables/` finds roundings where only some values are allowed, or only so many.
- `zones/` finds roundings where a zone spans several stops, and in fare mode. `dice.py` is both searches' chance.
- `fares/` has the domains and the prover of fare mode, in which those of the other modes do not hold.
- `between/` has what is special where only the paths between chosen vertices count.
- `slack/` finds the fewest changes and the least mean error within a cap on the error.
- `explain/` shrinks a refutation to a few demands that clash.
"""
