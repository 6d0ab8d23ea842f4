"""optlang models in our own form."""
