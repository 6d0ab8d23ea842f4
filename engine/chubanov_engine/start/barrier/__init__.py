"""The barrier start: a sparse interior-point method in float64, and a slide from its point to a basis."""
