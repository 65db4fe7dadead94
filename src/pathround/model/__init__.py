"""The exact network, constraints, the rules that a rounding must meet, results and errors."""
