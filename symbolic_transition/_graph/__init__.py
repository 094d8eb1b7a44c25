"""The validated graph, and the ways of building one."""
