"""Bounds that follow from other bounds."""
