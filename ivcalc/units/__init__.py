"""Units: their names, how they are written, and their algebra. Nothing here knows intervals."""
