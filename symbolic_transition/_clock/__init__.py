"""The fast exact solver for the law of the clock S, for equal nodes. No sympy."""
