"""Walks: each takes a `RoundedProgram` from any basis to an `Ending`."""
