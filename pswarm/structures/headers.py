"""The words with which tables name their columns, storeys and modes."""

import re

from .sheets import Cell

STOREY = "storeys?|story|stories|floors?|levels?|楼层|层号|层数|层"
NAMES = {
    "storey": STOREY,
    "mode": "modes?|order|阶数|阶次|模态|振型",
    "mass": "masses|mass|质量",
    "weight": "weights?|重量|重力荷载代表值",
    "stiffness": "stiffnesses|stiffness|刚度",
    "frequency": "frequencies|frequency|freq|频率",
    "period": "periods?|周期",
}
BEFORE = (  # words that may come first without changing the meaning
    rf"(?:(?:{STOREY}|lateral|shear|horizontal|inter-?stor(?:ey|y)|lumped|seismic|natural|measured|"
    r"identified|circular|angular|modal(?=[ _-]*[fp])|eigen|层间|侧向|抗侧|侧移|"
    r"剪切|水平|集中|自振|固有|实测|测量|圆|模态(?=频|周))[ _-]*)+"
)
SYMBOLS = {"mass": "m", "stiffness": "k", "frequency": "f|ω|omega", "period": "t"}
GROUND, ROOF = "base|ground|ground floor|g|gf|地面|基础", "roof|rf|top|屋面|屋顶|顶层"
TOTAL = r"(grand )?(totals?|sum|σ|合计|总计|总和)\b.*|(合计|总计).*"
UNIT_ROW = r"|-+|—|\[?-\]?|\(-\)|units?:?|单位|no\.?|#"
MISSING = ("", "-", "--", "—", "–", "n/a", "#n/a", "na", "nan", "/")
DIGITS = "一二三四五六七八九"


def columns(header: list[Cell], name: str) -> dict[int, str]:
    """The columns of that name, each with what follows the name. Plainer names win."""
    patterns = [rf"(?:{NAMES[name]})(?![a-z])\.?(.*)"]
    if name in SYMBOLS or name == "weight":
        patterns.append(BEFORE + patterns[0])
    if name in SYMBOLS:
        patterns.append(rf"(?:{SYMBOLS[name]})\s*([(\[/].*)")
    for pattern in patterns:
        found = {
            k: m[1] for k, cell in enumerate(header) if (m := re.match(pattern, cell.raw, re.I))
        }
        if found:  # a symbol may stand between the name and the unit, as in "mass m (kg)"
            symbol = rf"(?i)^[ ,]*(?:{SYMBOLS.get(name, 'w')})i?\s*(?=[(\[]|/\(|/\w)"
            return {k: re.sub(symbol, "", rest) for k, rest in found.items()}
    return {}


def label(text: str, name: str) -> int | None:
    """The number in a label of a storey or a mode, such as 2, Story2, 2F or 第二层."""
    if chinese := re.search(f"([{DIGITS}]?十)?([{DIGITS}])?(?=[层阶])", text):
        tens = 0 if not chinese[1] else DIGITS.find(chinese[1][0]) + 1 or 1
        value = 10 * tens + (DIGITS.find(chinese[2]) + 1 if chinese[2] else 0)
        text = text.replace(chinese[0], str(value), 1) if chinese[0] else text
    words = (
        f"{STOREY}|f|fl|l|lvl"
        if name == "storey"
        else f"{NAMES['mode']}|mode shape|阶|阶振型|阶模态"
    )
    found = re.fullmatch(
        rf"(?:(?:{words}|第)[ _.#-]*)?(\d{{1,4}})(?:st|nd|rd|th)?(?:[ _-]*(?:{words}))?", text
    )
    if found:
        return int(found[1])
    return 0 if name == "storey" and re.fullmatch(GROUND, text) else None
