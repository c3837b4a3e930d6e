"""Results as plain text, JSON, panels and plots."""
