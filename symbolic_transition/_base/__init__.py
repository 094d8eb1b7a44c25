"""Errors, users' numbers made exact, the budget, and safe output."""
