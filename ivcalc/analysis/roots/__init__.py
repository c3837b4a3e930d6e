"""Roots of one equation, and solutions of a system."""
