"""The checkers. They import nothing that solves, and trust nothing that they are handed."""
