"""Graphs from files (``read``) and from Python objects (``convert``). A module to a format."""
