"""Integrals, infinite sums and roots as operations, so that every analysis can run them on its boxes."""
