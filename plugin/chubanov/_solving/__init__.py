"""One solve: the engine is called, and its outcome is named and checked."""
