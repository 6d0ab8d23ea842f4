"""The Pyomo adapter."""
