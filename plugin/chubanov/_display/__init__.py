"""What a solve looks like: the log, tables and pictures."""
