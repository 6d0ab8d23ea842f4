"""A node's linear program, in HiGHS or exactly, and the bounds that its duals prove."""
