"""The words with which tables name their columns, storeys and modes."""

import re

from .file_formats import Cell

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
PREFIXES = (  # words that may come first without changing the meaning
    rf"(?:(?:{STOREY}|lateral|shear|horizontal|inter-?stor(?:ey|y)|lumped|seismic|natural|"
    r"circular|angular|modal(?=[ _-]*[fp])|eigen|层间|侧向|抗侧|侧移|"
    r"剪切|水平|集中|自振|固有|圆|模态(?=频|周))[ _-]*)+"
)
SYMBOLS = {
    "mass": "m(?:_?[ixy])?",
    "stiffness": "k(?:_?[ixy])?",
    "frequency": "(?:f|ω|omega)(?:_?[ni0])?",
    "period": "t(?:_?[ni0])?",
}
UNIT_ALONE = {"frequency": "hz|rad/s", "period": "s|sec|ms"}
MEASURED = (
    r"(?<![a-z])(?:measured|meas|exp|expt|experiment(?:al)?|tested|identified|observed)(?![a-z])\.?|"
    r"实测值?"
)
TESTED = (  # these may mean "measured", or tell of the test itself, as a "test mass" always does
    r"(?:(?<![a-z])(?:tests?|measurements?(?![ _-]*period))(?![a-z])|(?:测量|试验)值?)"
    r"(?![ _-]*(?:mass|weight))"
)
MODEL = (
    r"(?<![a-z])(?:fe[ma]?|model(?:l?ed)?|analytic(?:al)?|calc(?:ulated)?|computed|numerical|"
    r"predicted|simulat(?:ed|ion)|theor(?:y|etical)|design|sap|etabs|opensees|ansys|abaqus)(?![a-z])|"
    r"有限元|计算|理论|模拟"
)
DIRECTION = r"(?<![a-z])(?:in )?u?[xy](?:[ -]?dir(?:ection|\.)?|方?向)?(?![a-z])(?!\s*1[0e])"
NOT_SWAY = r"torsion|twist|rotation|vertical|(?<![a-z])[ru]?z(?![a-z])|扭转|竖向"
AXES = (  # the ways to name the two directions of sway
    r"(?<![a-z])(?:u|^[km](?=.\s*[(\[/]))?([xy])(?![a-z])(?!\s*1[0e])|"
    r"\b(n-?s|e-?w)\b|(longitudinal|transverse|纵向|横向)"
)
ABOUT_A_QUANTITY = (  # such a column describes a quantity, and does not hold it
    r"error|std|(?<![a-z])sd(?![a-z])|σ|deviation|uncertain|toleran|±|diff|δ|\bratio|%|cumul|total|"
    r"sum\b|(?:modal|effective) mass|partic|resolution|sampl|band|inertia|moment|torsion|rotation|"
    r"^damp|excit|duration|time(?! period)|confidence|\b(?:ci|lower|upper|low|high|min|max)\b|"
    r"change|shift|forcing|temperature|°|weight of|cent(?:er|re)|误差|比|累计|总|参与"
)
SHAPE = (
    r"(?:(?:normali[sz]ed|mode|modal)[ _-]*)*"
    r"(?:shapes?|amplitudes?|displacements?|ordinates?|sway|(?:eigen)?vectors?|phi|φ|振型)"
    r"(?:[ _-]*(?:components?|values?))?(?: at\b)?"
)
COMPONENT = rf"(?:{SHAPE}|component)[ _-]*(\d+)"  # numbered, but not plainly by storey
SHAPE_UNIT = r"[(\[]([cm]?m|in|-)[)\]]$"
GROUND, ROOF = "base|ground|ground floor|g|gf|地面|基础", "roof|rf|top|屋面|屋顶|顶层"
TOTAL = r"(grand )?(totals?|sum|σ|合计|总计|总和)\b.*|(合计|总计).*"
UNIT_ROW = r"|-+|\[?-\]?|\(-\)|units?:?|单位|no\.?|#"
MISSING = ("", "-", "--", "n/a", "#n/a", "na", "nan", "/")
DIGITS = "一二三四五六七八九"


def says_measured(text: str) -> bool:
    return bool(re.search(f"{MEASURED}|{TESTED}", text))


def says_model(text: str) -> bool:
    """Whether these are a model's results, as in "FE model of the test frame"."""
    return bool(re.search(MODEL, text)) and not re.search(MEASURED, text)


def mixes_directions(texts: list[str]) -> bool:
    return len({axis for text in texts for axis in re.findall(AXES, text)}) > 1


def without_measured(text: str) -> str:
    return _without(f"{MEASURED}|{TESTED}", text)


def is_roof(text: str) -> bool:
    return bool(re.fullmatch(ROOF, text))


def names_floor(text: str) -> bool:
    """Whether a label counts floors or levels, which some countries count from 1 at the ground."""
    return bool(
        re.search(r"\d", text)
        and re.search(r"(?<![a-z])(?:floor|level|(?:fl?|l|lvl)(?![a-z])|(?:st|nd|rd|th)$)", text)
    )


def _without(words: str, text: str) -> str:
    """The text without those words, and without any brackets that they leave empty."""
    return re.sub(r"\(\s*\)|\[\s*\]", "", re.sub(words, " ", text, flags=re.I)).strip(" _-,:")


def columns(header: list[Cell], name: str) -> dict[int, str]:
    """The columns of that name, each with what follows the name."""
    patterns = [rf"(?:{NAMES[name]})(?![a-z])\.?(.*)"]
    is_quantity = name not in ("storey", "mode")
    if is_quantity:
        patterns.append(PREFIXES + patterns[0])
    if name in SYMBOLS:
        patterns.append(rf"(?:{SYMBOLS[name]})[ _]*([(\[/].*)")
    # A symbol may stand between the name and the unit, as in "mass m (kg)".
    symbol = rf"(?i)^[ ,]*(?:{SYMBOLS.get(name, 'wi?')})\s*(?=[(\[]|/\(|/\w)"
    found = {}
    for k, cell in enumerate(header):
        if cell.numeric or not cell.raw:
            continue
        text = _without(DIRECTION, without_measured(cell.raw)) if is_quantity else cell.raw
        if name in UNIT_ALONE and says_measured(cell.text):  # such as "measured (Hz)"
            text = re.sub(rf"(?i)^(?=[(\[/]?(?:{UNIT_ALONE[name]})[)\]]?$)", f"{name} ", text)
        matches = (re.match(pattern, text, re.I) for pattern in patterns)
        if match := next(filter(None, matches), None):
            found[k] = re.sub(symbol, "", match[1])
    return found


def sensor_storey(text: str) -> int | None:
    """The storey in a header such as "storey 2" or "measured shape at floor 2". The roof is −1."""
    text = re.sub(
        rf"[ _(]{DIRECTION}\)?$", "", _without(SHAPE_UNIT, without_measured(text))
    ).strip()
    bare = re.sub(rf"^{SHAPE}[ _,:(-]*(?=[^\d _,:(-]|\d+\D)|\)$", "", text)
    return -1 if is_roof(bare) else label(bare, "storey")


def shape_storey(text: str) -> int | None:
    """As `sensor_storey`, but a header such as "phi 2" counts too."""
    counted = re.fullmatch(COMPONENT, text)
    return int(counted[1]) if counted else sensor_storey(text)


def is_note(text: str) -> bool:
    return bool(text) and not re.search(r"\d", text) and not label(text, "mode")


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
    number = r"(?<! -)(\d{1,4})(?:st|nd|rd|th)?"  # "floor -1" is a basement, and not floor 1
    if found := re.fullmatch(rf"(?:(?:{words}|第)[ _.#-]*)?{number}(?:[ _-]*(?:{words}))?", text):
        return int(found[1])
    return 0 if name == "storey" and re.fullmatch(GROUND, text) else None
