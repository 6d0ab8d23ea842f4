"""The main loop, the root, the tree and its workers."""
