"""Vectors, matrices and data."""
