"""Users' text, made harmless for a terminal."""

import unicodedata

_ASCII = str.maketrans(
    {
        "∅": "empty",
        "∪": "|",
        "∩": "&",
        "±": "+/-",
        "≈": "~",
        "·": "*",
        "×": "*",
        "÷": "/",
        "−": "-",
        "ε": "eps",
        "π": "pi",
        "∞": "inf",
        "°": "*deg",
        "√": "sqrt ",
        "²": "^2",
        "³": "^3",
        "≤": "<=",
        "≥": ">=",
        "≠": "!=",
        "∈": "in",
        "…": "...",
    }
)


def _shown(character: str) -> str:
    if character.isprintable():
        return character
    return " " if character in "\t\n" or unicodedata.category(character) == "Zs" else ascii(character)[1:-1]


def spelled(text: str, ascii_only: bool) -> str:
    return text.translate(_ASCII) if ascii_only else text


def safe(text: str, ascii_only: bool = False) -> str:
    """One line, with control characters written as escapes."""
    return spelled(text if text.isprintable() else "".join(map(_shown, text)), ascii_only)


def cells(text: str) -> int:
    """How many columns the text takes."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
