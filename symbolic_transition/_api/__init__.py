"""The entry points that tie the lower layers together."""
