"""Affine arithmetic."""
