"""The choice of the column to branch on."""
