"""Files, the standard streams and the terminal."""
