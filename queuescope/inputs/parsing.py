"""Numbers and lists as people type or paste them. A ValueError says what is wrong."""

import math
import re
import unicodedata

_UNLIMITED = {"inf", "infinity", "infinite", "unlimited", "∞"}
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d*)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_MISSING = re.compile(r"nan|n/?a|null|none|-?inf|∞|-+|\?|#.*[!?]|#n/a")
_MAX_LENGTH = 60


def quote(text: str) -> str:
    """The start of what was typed, for a message."""
    return f"“{text[:24]}{'…' if len(text) > 24 else ''}”"


def names(text: str) -> list[str]:
    """The words of a list, in lower case."""
    return text.replace(";", " ").replace(",", " ").lower().split()


def number(text: str, decimal_comma: bool = False) -> float:
    """A decimal, a fraction or `inf`. With `decimal_comma`, 1,300 is known to mean 1.3."""
    cleaned = _clean(text)
    if not cleaned:
        raise ValueError("Enter a number.")
    if cleaned.removeprefix("+") in _UNLIMITED:
        return math.inf
    top, slash, bottom = cleaned.partition("/")
    value = _decimal(top.strip(), text, decimal_comma)
    if slash:
        divisor = _decimal(bottom.strip(), text, decimal_comma)
        if divisor == 0:
            raise ValueError(f"{quote(text)} divides by zero.")
        value /= divisor
    if math.isinf(value):
        raise ValueError(f"{quote(text)} is too large.")
    return value + 0.0  # −0 is 0


def items(text: str) -> list[tuple[int, str]]:
    """The items of a list, each with its number of repeats: `4x2.5` is (4, "2.5").

    Commas separate items unless semicolons, tabs or line ends do; then they are decimal commas.
    """
    cleaned = re.sub(r" *([x×*/]) *", r"\1", _clean(text))
    if "\n" in cleaned:
        pieces = _column(cleaned)
    elif re.search(r"[;\t]", cleaned):
        pieces = re.split(r"[;\t]", cleaned.removesuffix(";"))
    elif "," in cleaned:
        pieces = cleaned.removesuffix(",").split(",")
        if any(" " in piece.strip() for piece in pieces):
            raise ValueError("With decimal commas, put semicolons between the values: 2,5; 1,5.")
    else:
        pieces = cleaned.split()
    return [_repeat(piece.strip()) for piece in pieces]


def numbers(text: str, most: int) -> list[float]:
    """A list of at most so many numbers, with its repeats written out."""
    found = items(text)
    if (count := sum(repeats for repeats, _ in found)) > most:
        raise ValueError(f"That is {count:,} values, and the limit is {most:,}.")
    if any(not piece for _, piece in found):
        raise ValueError("A value is missing between two separators.")
    commas = [piece for _, piece in found if "," in piece]
    decimal_comma = any(not _THOUSANDS.fullmatch(piece) for piece in commas)
    if commas and any("." in piece for _, piece in found):
        raise ValueError(f"{quote(commas[0])} has a comma, but other values have a decimal point.")
    return [value for repeats, piece in found for value in [number(piece, decimal_comma)] * repeats]


def _clean(text: str) -> str:
    if odd := re.search(r"[²³¹⁰-₟¼-¾⅐-⅟]", text):  # NFKC would read 10² as 102
        raise ValueError(f"Write {quote(odd.group())} with plain digits, as in 1e2 or 1/2.")
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    text = re.sub(r"[\ufeff\u200b\"]", "", re.sub(r"\r\n?", "\n", text))
    # In an address, the plus sign of 1e+3 arrives as a space.
    return re.sub(r"(?<=[\d.])e (?=\d)", "e+", re.sub(" +", " ", text)).strip()


def _decimal(piece: str, typed: str, decimal_comma: bool) -> float:
    if _THOUSANDS.fullmatch(piece) and not decimal_comma:
        whole, decimal = piece.replace(",", ""), f"{float(piece.replace(',', '.')):g}"
        raise ValueError(f"Is {quote(piece)} {whole} or {decimal}? Type one of those.")
    if _GROUPED.fullmatch(piece):
        piece = piece.replace(" ", "")
    piece = piece.replace(",", ".")
    if len(piece) > _MAX_LENGTH or not _DECIMAL.fullmatch(piece):
        raise ValueError(f"{quote(typed.strip())} is not a number. Try 1.3, 13/10 or 2e-3.")
    return float(piece)


def _repeat(piece: str) -> tuple[int, str]:
    match = re.fullmatch(r"([0-9]{1,9})[x×*](.+)", piece)
    if not match:
        return 1, piece
    if int(match[1]) == 0:
        raise ValueError(f"{quote(piece)} repeats a value zero times.")
    return int(match[1]), match[2]


def _column(text: str) -> list[str]:
    """The cells of a pasted column, without its blank lines or the headings above it."""
    cells: list[str] = []
    headings = 0
    for row, line in enumerate(text.split("\n"), 1):
        if not (cell := line.strip(" \t;,")):
            continue
        if not re.match(r"[+-]?[.,]?\d", cell):
            # A spoilt first value must not pass for a heading.
            if cells or _MISSING.fullmatch(cell) or (headings and re.search(r"\d", cell)):
                raise ValueError(f"Line {row} is not a number: {quote(cell)}.")
            headings += 1
        elif re.search(r"[;\t]|,.*[,.]|\..*,", cell):
            raise ValueError(f"Line {row} has several values: {quote(cell)}. Paste one column.")
        else:
            cells.append(cell)
    return cells
