"""Suggestions for misspelt names."""

from collections.abc import Iterable


def did_you_mean(word: str, known: Iterable[str], prefix: str = "") -> str:
    """A suggestion to append to a message, or nothing."""
    from difflib import get_close_matches

    by_lower = {name.lower(): name for name in known}
    close = get_close_matches(word[:60].lower(), by_lower, 5, 0.65)
    # Swapped letters are the likeliest slip.
    close.sort(key=lambda name: sorted(name) != sorted(word.lower()))
    return f"; did you mean {prefix}{by_lower[close[0]]}?" if close else ""
