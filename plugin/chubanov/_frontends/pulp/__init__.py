"""The adapter for PuLP 3 and PuLP 4."""
