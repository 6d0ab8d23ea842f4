"""The core: the small dense program that a basis still gets wrong, and its repair by the walk."""
