"""The mathematics behind `chubanov`. Internal: the public names are those of the `chubanov` package.

The engine imports no modelling library, reads no file and prints nothing. `lp.driver.solve` is its entry point.
"""
