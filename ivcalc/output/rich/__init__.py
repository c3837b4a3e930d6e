"""The rich format. All text goes in as `Text`, so none of it is read as markup.

Colours are the terminal's own cyan, green, red and magenta, which read on light and dark backgrounds.
"""
