"""Units as engineers write them in a header. Nothing is guessed."""

import math
import re

from scipy import constants

POUND, GRAVITY = 0.45359237, constants.g
KINDS = {  # powers of kg, m, s and the radian
    "mass": (1, 0, 0, 0),
    "length": (0, 1, 0, 0),
    "period": (0, 0, 1, 0),
    "angle": (0, 0, 0, 1),
    "weight": (1, 1, -2, 0),
    "stiffness": (1, 0, -2, 0),
    "frequency": (0, 0, -1, 1),
}
ANY_CASE: dict[str, dict[str, float]] = {
    "mass": {
        "kg 千克 公斤": 1,
        "g": 1e-3,
        "t tonne tonnes 吨": 1e3,
        "lbm": POUND,
        "slug slugs": POUND * GRAVITY / 0.3048,
    },
    "length": {"m 米": 1, "cm 厘米": 0.01, "mm 毫米": 1e-3, "in inch": 0.0254, "ft": 0.3048},
    "period": {"s sec secs second seconds 秒": 1, "ms": 1e-3},
    "angle": {"rad": 1},
    "frequency": {"hz cps 赫兹": 2 * math.pi, "khz": 2e3 * math.pi},
    "weight": {
        "n 牛": 1,
        "kn 千牛": 1e3,
        "mn": 1e6,
        "gn": 1e9,
        "kgf": GRAVITY,
        "tf": 1e3 * GRAVITY,
        "lbf": POUND * GRAVITY,
        "kip kips": 1e3 * POUND * GRAVITY,
    },
}
UNITS = {
    name: (factor, KINDS[kind])
    for kind, table in ANY_CASE.items()
    for names, factor in table.items()
    for name in names.split()
}
THIS_CASE = {"mN": (1e-3, KINDS["weight"]), "Mg": (1e3, KINDS["mass"])}
AMBIGUOUS = {"mg": "Mg or kg", "ton": "t or kip", "tons": "t or kip"}
EXAMPLES = {
    "mass": "kg, t, lb or 10³ kg",
    "weight": "kN, kip or t",
    "stiffness": "N/m, kN/mm, kip/in or 10⁷ N/m",
    "frequency": "Hz or rad/s",
    "period": "s or ms",
}
# Names such as stiffness_kN_m have lost their slash.
SLASHED = "N/m", "kN/m", "MN/m", "N/mm", "kN/mm", "rad/s"
RUN_TOGETHER = {unit.lower().replace("/", ""): unit for unit in SLASHED}
POWER = r"[×x*]?\s*(?:10\s*(?:\^|\*\*)\s*([+-]?\d{1,2})|1e([+-]?\d{1,2})|(10+)(?![\d^]))"


def unit_in(text: str) -> str:
    """The unit in `text`, without the punctuation around it."""
    text = re.sub(r"[_,()\[\]]|(?<!\^)-(?![12]\b)", " ", text).strip()
    text = re.sub(r"(?i)^(in\s|/)", "", re.sub(r"(?i)\sper\s", "/", text)).strip()
    power = re.match(POWER, text, re.I)
    start = power.end() if power else 0
    if (joined := re.sub("[ /]", "", text[start:])).lower() in RUN_TOGETHER:
        unit = "mN/m" if joined.startswith("mN") else RUN_TOGETHER[joined.lower()]
        text = f"{text[:start]} {unit}"
    return " ".join(text.split())


def factor(text: str, kind: str) -> float:
    """What one of the units in `text` is in SI. Raises ValueError with advice if it is unclear."""
    unknown = ValueError(f"needs a known unit, such as {EXAMPLES[kind]}")
    if re.match(r"\s*[×x*]\s*1[0e][^()\[\]]*[(\[]", text):
        raise ValueError("has a power of ten that could multiply or divide; put it with the unit")
    text = unit_in(text)
    size = 1.0
    if power := re.match(POWER, text, re.I):
        size, text = float(power[3] or f"1e{power[1] or power[2]}"), text[power.end() :]
    if text.count("/") > 1:
        raise unknown

    powers = [0, 0, 0, 0]
    for sign, side in zip((1, -1), text.split("/"), strict=False):
        for word in filter(None, re.split(r"[\s·⋅*×.]+", side)):
            if not (found := re.fullmatch(r"([^\d^-]+)(?:\^?(-?[12]))?", word)):
                raise unknown
            name, exponent = found[1], sign * int(found[2] or 1)
            if name.lower() in ("lb", "lbs"):  # a force in any compound unit, and otherwise a mass
                name = "lbf" if kind != "mass" or "/" in text else "lbm"
            if name not in THIS_CASE and name.lower() in AMBIGUOUS:
                raise ValueError(
                    f"has the ambiguous unit '{name}'; write {AMBIGUOUS[name.lower()]}"
                )
            if not (unit := THIS_CASE.get(name) or UNITS.get(name.lower())):
                raise unknown
            size *= unit[0] ** exponent
            powers = [a + exponent * b for a, b in zip(powers, unit[1], strict=True)]
    if tuple(powers) == KINDS["mass"] and kind == "weight":
        return size * GRAVITY
    if tuple(powers) != KINDS[kind]:
        raise unknown
    return size
