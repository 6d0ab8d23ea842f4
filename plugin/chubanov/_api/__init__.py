"""The public functions and classes that every front end is built on."""
