"""Shallow footings: bearing capacity factors, their corrections and the exact solution."""
