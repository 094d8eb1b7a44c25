"""Whole families of graphs: closed forms in their sizes, proved or guessed."""
