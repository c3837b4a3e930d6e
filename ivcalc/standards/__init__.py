"""The figures and rules of standards, in exact numbers."""
