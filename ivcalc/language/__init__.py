"""From text to statements, with syntax errors in the user's words."""
