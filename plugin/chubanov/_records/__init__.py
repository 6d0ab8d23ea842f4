"""Plain data: the program, the answer, the options and the errors, and how numbers are read and spelt."""
