"""Advice for numbers, units and tolerances that are written in a way that fits no rule."""

import re

from ivcalc.language.notation import PREFIXES
from ivcalc.language.syntax import DIGITS

_SIGNED = rf"[-+−–]{DIGITS}"
_DEVIATION = rf"\s*({_SIGNED}|0(?:\.0+)?)\s*"
_NUMBER_BEFORE = re.compile(rf"(?<![\w.])({DIGITS})(\s*)$")
_UNIT = r"(?:m|g|s|A|V|W|F|H|N|J|K|Hz|Pa|Ω|Ω|[oO]hms?|l|L)"
_OTHER_UNITS = r"(?:cm|inch|mils?|thou|ft|lbs?|psi|bar|dB|rpm|sec)"


def _on_letters(number: str, space: str, word: str, after: str) -> str | None:
    product = f"for a product {number}*{word}"
    if times := re.match(rf"[xX]\s*({DIGITS}(?:\^[-−]?\d+)?)", after) if space else None:
        return f"the letter x is a name, not a product: write {number} * {times[1]}"
    if re.fullmatch(r"[c-hj-npr-uC-HJ-NP](?:[4-9]|1[0-3])|js\d", word) and space:
        return f"a fit such as {word} needs its deviations written out, as in 25 (+0.021/0); {product}"
    if word == "m" and not re.match(r"m\s*/\s*s", after):
        milli = f"{number}*1e-3" if "e" in number.lower() else f"{number}e-3"
        return f"'m' may mean milli or metres, and there are no units: write {milli} for milli, or {product}"
    if word in PREFIXES and space:
        return f"write a prefix with no space, {number}{word}, or {product}"
    if word == "K":
        return f"kilo is a small k, and there are no units: write {number}k for kilo, or {product}"
    if (code := re.fullmatch(r"([pnuµμkMGR])(\d+)", word)) and number.isdigit() and not space:
        return f"write {number}.{code[2]}{code[1].strip('R')}, or {product}"
    if word in ("deg", "degrees"):
        return f"multiplication is never implicit: write {number}° or {number}*deg"
    if unit := re.fullmatch(rf"([pnuµμkMGm]?){_UNIT}|{_OTHER_UNITS}", word):
        if len(word) == 1 and word not in "ΩΩ" and not re.match(r"m\s*/\s*s", after):
            return f"multiplication is never implicit: write {number}*{word}; there are no units"
        bare = number + (unit[1] if unit[1] in PREFIXES and word[-1] not in "mgs" else "")
        return f"there are no units: write {bare}, and keep all such values in one unit"
    return None


def on_notation(before: str, after: str) -> str | None:
    """`before` and `after` are the text on each side of the fault."""
    if (ends := re.search(rf"\[\s*([-+−–]?{DIGITS})\s+$", before)) and (
        second := re.match(rf"({DIGITS})\s*([\])])", after)
    ):
        return f"missing a comma between the ends: write [{ends[1]}, {second[1]}{second[2]}"
    if (shared := re.search(rf"\(\s*[-+−]?{DIGITS}\s*(?:±|\+/-)\s*{DIGITS}\s*\)\s*$", before)) and (
        word := re.match(r"[pnuµμkMG]\b|[eE][-+−]?\d+|mm\b", after)
    ):
        scale = "" if word[0] == "mm" else f"e{PREFIXES[word[0]]}" if word[0] in PREFIXES else word[0]
        return f"a tolerance shares only an exponent, and there are no units: write {shared[0].strip()}{scale}"
    if (loose := re.search(rf"({DIGITS})\s*\+[-−–]\s*({DIGITS})\s*$", before)) and after[:1] == "%":
        return f"a tolerance is written {loose[1]} ± {loose[2]}%, or with +/-"
    if (loose := re.search(rf"({DIGITS})\s*[-−–]\s*$", before)) and (radius := re.match(rf"/\+\s*({DIGITS})", after)):
        return f"a tolerance is written {loose[1]} ± {radius[1]}, or with +/-"
    if (share := re.search(rf"({DIGITS})\s*([-+])\s*({DIGITS})\s*$", before)) and re.match(r"%\s*($|[;)#])", after):
        whole, sign, percent = share.groups()
        return (
            f"'%' is only for a radius, as in {whole} ± {percent}%; for a share write {whole}*(1 {sign} {percent}/100)"
        )
    if (opened := re.search(rf"({DIGITS})\s*$", before)) and (
        radius := re.match(rf"\(\s*(?:±|\+/-)\s*({DIGITS}%?)\s*\)", after)
    ):
        return f"a tolerance is written {opened[1]} ± {radius[1]}"
    if not (found := _NUMBER_BEFORE.search(before)):
        return None
    number, space = found.groups()
    if pair := re.match(rf"[(\[]{_DEVIATION}[,;/ ]{_DEVIATION}[)\]]|(0)\s*[/ ]\s*({_SIGNED})", after):
        a, b = (part for part in pair.groups() if part)
        return f"a size and its deviations are written {number} ({a}/{b})"
    if (radius := re.match(r"\((\d*\.\d+)\)", after)) and "." in number:
        return (
            f"this is ambiguous: write {number} ± {radius[1]} for an uncertainty, or {number}*{radius[1]} for a product"
        )
    if space and number.isdigit() and (mixed := re.match(r"\d{1,2}/\d+", after)):
        return f"a mixed number is written ({number} + {mixed[0]})"
    if divisor := re.match(rf"%\s*({DIGITS}|\w+)", after):
        return f"'%' is no remainder here; write mod({number}, {divisor[1]})"
    word = re.match(r"[^\W\d]\w{0,20}", after)
    return word and _on_letters(number, space, word[0], after)
