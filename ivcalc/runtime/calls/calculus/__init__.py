"""Derivatives, sums and integrals."""
