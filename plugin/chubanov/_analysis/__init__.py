"""What an answer can tell beyond its status: conflicts and ranges."""
