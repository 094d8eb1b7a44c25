"""Regimes, prefactors, means and laws as formulas, and the LaTeX of one formula."""
