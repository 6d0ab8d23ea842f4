"""A linear program, proved optimal, infeasible or unbounded. `driver.solve` is the entry point."""
