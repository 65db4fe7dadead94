"""Verdicts on a rounding, their witnesses, and the rows that it violates."""
