"""What the integer lattice says, where branching on columns would not end."""
