"""Tables, TikZ figures and the report."""
