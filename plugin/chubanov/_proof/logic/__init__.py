"""Sets, conditions and semi-continuous variables: the check of a point, and their form in a proof."""
