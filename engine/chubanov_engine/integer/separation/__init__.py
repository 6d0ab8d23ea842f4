"""Cutting planes: found in floating point, derived in rationals."""
