"""Evens out the ways in which keyboards and word processors write the same character."""

# Not NFKC, which would turn 10³ into 103.
PLAIN: dict[int, str | int] = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "\u00a0\u2002\u2003\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"), ""),
    **str.maketrans("−–’′。【】〔〕º˚", "--''.[][]°°"),
}


def plain(text: str) -> str:
    """`text` trimmed, with ASCII for full-width forms, typographic signs and special spaces."""
    return (text if text.isascii() else text.translate(PLAIN)).strip()
