"""Runs an expression's syntax tree."""
