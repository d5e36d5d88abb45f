"""Text that prints on any stream. On Windows, one that is redirected is cp1252 or GBK."""

import re
import sys

SIGNS = {"−": "-", "×": "x", "±": "+/-", "·": "*", "÷": "/", "≤": "<=", "≥": ">=", "∞": "inf"}
MARKS = {"“": '"', "”": '"', "’": "'", "…": "..."}
LETTERS = {"χ": "chi", "φ": "phi", "ω": "w", "₁": "1", "₂": "2"}
RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
TO_ASCII = str.maketrans(SIGNS | MARKS | LETTERS | dict(zip(RAISED, "-0123456789", strict=True)))


def _escaped(text: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def plain(text: str) -> str:
    """`text` with our symbols in ASCII, and escapes for any others that standard output lacks."""
    return _escaped(re.sub(f"[{RAISED}]+", r"^\g<0>", text).translate(TO_ASCII))


def printable(text: str) -> str:
    """`text` itself if standard output can encode it, and otherwise `plain(text)`."""
    return text if _escaped(text) == text else plain(text)
