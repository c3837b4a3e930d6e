"""A scene in characters, or as an image."""
