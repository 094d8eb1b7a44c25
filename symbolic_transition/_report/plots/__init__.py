"""Plots with matplotlib, which loads only when one is drawn."""
