"""Calls a Python function that a user registered, as one step of a graph."""
