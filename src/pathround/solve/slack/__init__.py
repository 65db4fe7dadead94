"""Among the roundings within a cap on the error, the one with the fewest changes and the least mean error.

`strategy/spending.py` sets the cap and runs these methods. The last pass of any run uses them with no slack at all.

- `ledger` ranks the verified roundings by their `Merit`, and keeps the best.
- `mending` makes the first values from the published integers.
- `search` runs one round of annealing after another. `annealer` is a round, and `anneal` takes or leaves its steps.
- A step is priced in one of two ways. `squares` is a quick stand-in for the mean error. `routes` draws a sample of
  trips and follows their routes, and `costs` says what a step does to those.
- The steps are those of local search, and `reduction` finds more.
- `counting` proves how many published integers must change.
"""
