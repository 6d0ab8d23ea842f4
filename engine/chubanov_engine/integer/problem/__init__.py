"""The program as the search has it, its best point, its clock and its outcomes."""
