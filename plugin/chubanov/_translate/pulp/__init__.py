"""PuLP problems, read exactly."""
