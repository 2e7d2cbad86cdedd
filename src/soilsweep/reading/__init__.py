"""Reads people's files: text, code pages, units and tables. Knows nothing of studies."""
