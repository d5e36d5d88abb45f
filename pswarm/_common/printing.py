"""Text that prints on any stream. On Windows, one that is redirected is cp1252 or GBK."""

import re
import sys

SIGNS = {"−": "-", "×": "x", "±": "+/-", "·": "*", "÷": "/", "≤": "<=", "≥": ">=", "∞": "inf"}
MARKS = {"“": '"', "”": '"', "’": "'", "…": "..."}
LETTERS = {"χ": "chi", "φ": "phi", "ω": "w", "₁": "1", "₂": "2"}
RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
SPELT = str.maketrans(SIGNS | MARKS | LETTERS | dict(zip(RAISED, "-0123456789", strict=True)))


def _escaped(text: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def plain(text: str) -> str:
    """With our symbols spelt in ASCII, and whatever else standard output lacks as an escape."""
    return _escaped(re.sub(f"[{RAISED}]+", r"^\g<0>", text).translate(SPELT))


def printable(text: str) -> str:
    """As it is if standard output can take it, and otherwise `plain`."""
    return text if _escaped(text) == text else plain(text)
