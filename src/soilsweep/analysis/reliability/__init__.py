"""Probabilities of failure, by approximation about design points and by sampling."""
