"""The error of a floating-point run."""
