"""Permutations of the columns that map the program onto itself, and the rows that break them."""
