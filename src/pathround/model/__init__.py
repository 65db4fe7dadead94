"""The exact network, the rules that a rounding must meet, results and errors."""
