"""Pyomo models, read exactly."""
