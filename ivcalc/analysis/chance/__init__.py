"""How likely a condition is: proved, or by simulation."""
