"""The solver in the shape that other libraries and habits expect."""
