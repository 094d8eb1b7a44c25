"""The greedy algorithm: one step, and the paths that it can take. No sympy."""
