"""The graph of operations behind a value, and what runs on it."""
