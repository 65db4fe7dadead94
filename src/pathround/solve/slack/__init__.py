"""Among the roundings within a cap on the error, the one with the fewest changes and the least mean error.

`strategy/spending.py` sets the cap and runs these methods. The last pass of any run uses them with no slack at all.

- `ledger` ranks the verified roundings by their `Merit`, and keeps the best.
- `mending` makes the first values from the published integers.
- `search` is the annealing search. It has `routes` draw a sample of trips and follow their routes, and `costs` say what
  a step does to those. `anneal` takes or leaves the steps, which are those of local search.
- `counting` proves how many published integers must change.
"""
