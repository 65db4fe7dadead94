"""Networks that are already in memory."""
