"""Models that live in Python objects, read exactly into a `ProblemData`."""
