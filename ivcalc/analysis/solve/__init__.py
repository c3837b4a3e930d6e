"""Where a condition holds."""
