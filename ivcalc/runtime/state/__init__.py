"""What a session holds, and what each statement sees of it."""
