"""Estimates, checks of the theorems, and witnesses that do not use the greedy algorithm."""
