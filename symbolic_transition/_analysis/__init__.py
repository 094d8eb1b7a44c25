"""The function ``analyze`` and its results, which put a clock into the theory."""
