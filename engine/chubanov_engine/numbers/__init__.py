"""What every stage stands on: exact and rounded numbers, sparse matrices, the program and the run."""
