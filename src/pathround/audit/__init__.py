"""Verdicts on a rounding, their witnesses, and the constraints that it violates."""
