"""Reductions that hold for the whole search, each with its proof."""
