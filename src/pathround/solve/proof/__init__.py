"""Lower bounds and refutations, by SAT and by branch and bound.

The prover decides one bound after another, each on constraints that are found as they are needed.

- `prover` hands each bound to a decider, and `schedule` chooses the bounds and the effort.
- `decider` is the loop that both deciders share: solve, look for violated constraints in a `region`, and add them in
  the form that `statements` gives them.
- `sat_decider` is the decider for narrow domains. Through `sat_process` it calls the process `sat_server`, where
  `formula` states constraints on the order-encoded integers of `encoding`. `cores` serves explanations there.
- `branching` is the decider for wide domains. It starts from the near ties of `cone`, and passes `rows` to the branch
  and bound of `inequalities`. That solves a `relaxation` at each branch, drops a branch on a certificate that `farkas`
  has checked, and chooses what to branch on with `ellipsoid` and `lattice`.
- `premises` checks, with code of its own, that a refutation rests only on what every rounding must meet.
  `trip_premises` does so between chosen vertices.
- `preferences` has the SAT solver count the published integers that must change.
"""
