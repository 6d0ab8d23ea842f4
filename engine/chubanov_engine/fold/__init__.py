"""From a program to the papers' normalized primal-dual program, whose optimum is an optimal pair of the first."""
