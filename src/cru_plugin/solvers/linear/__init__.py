"""Linear equations between sums, over a ring of coefficients."""
