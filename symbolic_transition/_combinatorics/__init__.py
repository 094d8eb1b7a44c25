"""The greedy algorithm and the clock, in integers and rationals. Nothing here uses sympy."""
