"""LaTeX for one formula: the printer, line breaking, and the widths that guide both."""
