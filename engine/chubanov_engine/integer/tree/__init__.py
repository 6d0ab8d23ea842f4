"""Branch and bound on the program that the root leaves."""
