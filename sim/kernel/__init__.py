"""The truth's inner loops in C, and the arrays that reach them."""
