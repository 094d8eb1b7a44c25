"""Text for a terminal, plots, tables, TikZ figures and documents."""
