"""The calls that draw."""
