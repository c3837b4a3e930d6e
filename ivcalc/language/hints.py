"""Says what is wrong with text that fits no rule, and the likely fix."""

import re
import unicodedata
from collections.abc import Sequence

from ivcalc.language.syntax import MAX_NESTING, BadSyntax, Expr, Token, too_deep

OPENING = ("LPAR", "LSQB", "OPENING_RSQB")
CLOSING = ("RPAR", "RSQB", "CLOSING_LSQB")

AMBIGUOUS_TOLERANCE = "± beside * or / is ambiguous; add parentheses, as in 2 * (10 ± 0.5) or (2 * 10) ± 0.5"

_ENDS_A_VALUE = (
    *CLOSING,
    "NUMBER",
    "UNCERTAIN",
    "NAME",
    "SYMBOL",
    "STRING",
    "DECORATION",
    "SUPERSCRIPT",
    "DEGREE",
)

_UNITS = ("mm", "cm", "km", "um", "µm", "kg", "ms", "ohm", "Ω", "V", "mV", "mA", "Hz")

# Spellings from other languages, as (the text before the fault, the text from it on, the hint).
_HABITS = [
    (r"\d\.?", r"\.\.|(?<=\.)\.\d", "the ends of an interval are separated by a comma, as in [1, 2]"),
    (r"\.\d+", r"\.\d", "a number has one decimal point; write thousands without a separator, or as 1_000"),
    (r"\d", r"['’]\d{3}", "a quote is not a thousands separator here; write 1000 or 1_000"),
    (r"\d\s", r"\d{3}(?!\d)", "a space is not a thousands separator here; write 1000 or 1_000"),
    (r"&", r"&", "'&&' is written 'and'"),
    (r"\|", r"\|", "'||' is written 'or'"),
    (r"/", r"/", "'//' is no operator: a comment starts with #, and floor(a/b) divides to a whole number"),
    (r"<", r">", "'<>' is written !="),
    (r"=", r"[<>]", "'=<' and '=>' are written <= and >="),
    (r"", r":=", "':=' is written ="),
    (r"", r"[{}]", "braces are not used; group with ( ), and write a set as 1 | 2 | 3"),
    (r"", r"_\w", "a decoration follows an interval and is one of _com, _dac, _def and _trv"),
    (r"", r"\\", "'\\' continues a line only at its very end; divide with /"),
    (r"", r"\"[^\"]*$|'[^']*$", "this quote is never closed"),
]


def short(text: str, limit: int = 40) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def not_assignable(target: str, value: str) -> str:
    left, right = short(target), short(value)
    return f"cannot assign to {left}: compare with ==, or solve with roots({left} - ({right}), x, domain)"


def comma_in_number(text: str, at: int) -> str:
    """The hint for the comma at `at`, which stands between two digits."""
    whole = re.search(r"[\d.]*$", text[max(at - 20, 0) : at])
    rest = re.match(r"\d*", text[at + 1 : at + 21])
    assert whole and rest
    a, b = whole[0], rest[0]
    if len(b) == 3:
        return f"'{a},{b}' is ambiguous: write {a}{b} without the thousands separator, or {a}.{b} for a decimal comma"
    return f"'{a},{b}' looks like a decimal comma: write {a}.{b}"


def explain(text: str, start: int, at: int, pending: Sequence[object]) -> BadSyntax:
    """The error for the statement that begins at `start` and cannot go on at `at`."""
    read = [item for item in pending if isinstance(item, Token | Expr) and item.start >= start]
    unclosed: list[Token] = []
    for token in read:
        if token.kind in OPENING and isinstance(token, Token):
            unclosed.append(token)
        elif token.kind in CLOSING:
            unclosed.pop()
    if len(unclosed) > MAX_NESTING:
        return too_deep(unclosed[MAX_NESTING].start)
    last, bracket = read[-1] if read else None, unclosed[-1] if unclosed else None
    before, after = text[max(start, at - 80) : at], text[at : at + 200]
    for behind, ahead, hint in _HABITS:
        if re.search(f"(?:{behind})$", before) and re.compile(ahead).match(before + after, len(before)):
            return BadSyntax(hint, at)
    if re.search(r"(?i):repeat\s*(?:[^\W\d]\w*\s*[-+]?)?$", text[max(at - 80, 0) : at]):
        return BadSyntax(":repeat needs a count, as in :repeat 10 x *= 2", at)
    if last is None or not (isinstance(last, Expr) or last.kind in (*_ENDS_A_VALUE, "PERCENT")):
        return BadSyntax(_value_expected(last, after), at)
    if after[:1] in (",", ";"):
        comma = re.compile(r"(?<=\d),\d").search(text, bracket.start if bracket else at, at + 2)
        if comma and (not bracket or ";" in text[bracket.start : at + 1]):
            return BadSyntax(comma_in_number(text, comma.start()), comma.start())
    if bracket and (not after or after[0] in ")],;"):
        return _bracket_error(text, bracket, read[read.index(bracket) :], at)
    return BadSyntax(_operator_expected(text[last.start : last.end], last.kind.upper(), bracket, after), at)


def _value_expected(last: Token | Expr | None, after: str) -> str:
    if not after:
        return f"expected a value after '{last.text}', but the line ends" if last else "expected a value"
    if after[0] == "|":
        return "expected a value before '|', which is union; a magnitude is abs(x)"
    if after[0] == "!":
        return "'!' is written 'not'"
    if after[0] == ":":
        return "a :command must start its statement"
    if after[0] in "±" or after.startswith("/-"):
        return "± needs a midpoint before it, as in 0 ± 0.5"
    if after[0] in "*/^" and last is None:
        return f"expected a value before '{after[0]}'; the last result is 'ans'"
    if after[0] not in "()[],;*/^=<>&%.×÷·∪∩≤≥≠∈⊆°":
        return _unknown_character(after[0])
    return f"expected a value{f' after {last.text!r}' if last else ''}, not '{after[0]}'"


def _bracket_error(text: str, bracket: Token, inside: Sequence[Token | Expr], at: int) -> BadSyntax:
    found = text[at : at + 1]
    separators = [item for item in inside if item.kind in ("COMMA", "SEMICOLON")]
    if found in (",", ";") and separators and (found == "," or bracket.text != "("):
        hint = "an interval has two ends"
        if re.fullmatch(r"\d,\d", text[at - 1 : at + 2]):
            hint += ", and a number has no decimal comma or thousands separator"
        return BadSyntax(hint, at)
    if found == ";" and bracket.text == "(":
        return BadSyntax("missing ')' before ';'; arguments are separated by commas", at)
    closer = {"(": ")", "[": "]", "]": "["}[bracket.text]
    if found in (")", "]"):
        return BadSyntax(f"'{found}' does not close this '{bracket.text}': expected '{closer}'", at)
    return BadSyntax(f"this '{bracket.text}' is never closed: missing '{closer}'", bracket.start)


def _operator_expected(last: str, last_kind: str, bracket: Token | None, after: str) -> str:
    ahead = after[:1]
    word = re.match(r"[\w.]+°?|\([^()]*\)|\[[^\[\]]*\]|.|$", after, re.S)
    assert word
    last, following = short(last), short(word[0])
    if last_kind == "PERCENT" and ahead in "*/×÷·":
        return AMBIGUOUS_TOLERANCE
    if re.match(r"[<>≤≥≠∈⊆]|[=!]=|in\b", after):
        return "comparisons do not chain; join them with 'and', as in a < b and b < c"
    if ahead == "=":
        return "'=' assigns, once and at the start of a statement; compare with =="
    if ahead == "!":
        return "'!' is written factorial(n)"
    if ahead == "%" and re.match(r"%\s*[\w(]", after):
        return "'%' is no remainder here; write a - b*floor(a/b)"
    if ahead == "%":
        return "'%' is only for a radius, as in 100 ± 5%; for a share write 5/100"
    if ahead == ",":
        return "unexpected ','; an interval is written [a, b], and statements are separated by ';'"
    if ahead in ")]":
        return f"this '{ahead}' closes nothing"
    if ahead == ":":
        return "unexpected ':'; a :command must start its statement, and an interval is written [a, b]"
    if not re.match(r"[\w(\[√∅∞\"']|\.\d", after) or ahead in "¼½¾":
        return _unknown_character(ahead)
    left, right = "(...)" if last in (")", "]") else last, following + "..." * (following in "([√")
    if bracket and bracket.text == "[" and last_kind == "NUMBER" and ahead.isdigit():
        return f"missing a comma between the ends: write [{left}, {right}]"
    if last_kind == "NAME" and ahead != "(":
        return f"a call needs parentheses, {left}({right}), and a product needs a '*', {left}*{right}"
    units = "; there are no units" * (last_kind == "NUMBER" and following in _UNITS)
    return f"multiplication is never implicit: write {left}*{right}{units}"


def _unknown_character(character: str) -> str:
    name = f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
    return f"unexpected character '{character}' ({name})" if character.isprintable() else f"unexpected character {name}"
