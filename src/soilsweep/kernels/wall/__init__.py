"""The active thrust on a wall."""
