"""The operations behind a value, kept so that they can run again: as nodes, and as a tape for searches."""
