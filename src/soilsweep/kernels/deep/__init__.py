"""Cavities, piles and Meyerhof's deep strip."""
