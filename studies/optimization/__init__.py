"""One optimum of a steady state: the program for IPOPT, the search, its restarts, and how the optimum moves."""
