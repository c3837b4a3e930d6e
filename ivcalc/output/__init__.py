"""Results as text, JSON, panels and pictures: a folder for each."""
