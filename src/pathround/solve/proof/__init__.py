"""Lower bounds and refutations, by SAT and by branch and bound."""
