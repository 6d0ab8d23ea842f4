"""A basis in the walk's arithmetic: its edges, its reduced costs, and the exchanges that lead to the next."""
