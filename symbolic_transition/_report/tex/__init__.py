"""LaTeX beyond one formula: text, tables, TikZ figures and the report."""
