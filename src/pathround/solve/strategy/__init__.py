"""Strategy: which unit, which mode and which second search, each on what share of the budget.

A strategy is a function from a question and a budget to an outcome, and may call others with derived questions.

- `zones.py`: `for_zones` searches twice, to keep each station complex in one zone.
- `scan.py`: `each_in_turn` shares the budget among several units or numbers of levels.
- `units.py`: `search` finds the finest unit that fits, if none is given. `ladder.py` has the units that are tried.
- `run.py`: `at_one_unit` is where all of those end up. Its steps are in the other modules:
  - `schedule.py` cuts the time limit into a budget for each stage.
  - `start.py` audits nearest rounding, which every attempt starts from.
  - `modes.py` gives turns to the attempts of a `contest`. `choosing.py` picks a mode, and `trials.py` measures others.
  - `attempt.py` is the search in one mode, by whichever method suits the network.
  - `spending.py` trades error for fewer changes or a lower mean. `published.py` tells a reissue's unit and mode.
  - `second_aims.py` improves the best rounding in other ways, at the same error. `last_pass.py` is one of them.
  - `findings.py` collects the outcome.
"""
