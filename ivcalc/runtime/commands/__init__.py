"""The :commands."""
