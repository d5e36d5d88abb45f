"""Settings that most of the papers leave open."""

from ..report.readings import Setting, value

SHARED = ("vmax", "boundary", "start_speed", "draws")


def speed_limit(*shares: float | None, why: str = "The paper gives none.") -> Setting:
    """Limits as shares of the range.

    At a round share, a particle that leaves a wall at full speed lands exactly on the centre of the
    box, where the test functions have their minimum. So no primary reading has a round one.
    """
    values = (value(f"{x} of the range" if x else "none", vmax=x) for x in shares)
    return Setting("speed limit", why, tuple(values), shared=True)


def walls(*rules: str, why: str = "The paper does not say what happens at the bounds.") -> Setting:
    return Setting("rule at a wall", why, tuple(value(x, boundary=x) for x in rules), shared=True)


def draws(*first_to_last: str) -> Setting:
    why = "They carry no subscript. Vector code often draws them once for a whole particle."
    values = (value(f"per {x}", draws=x) for x in first_to_last or ("coordinate", "particle"))
    return Setting("random factors", why, tuple(values), shared=True)


START_SPEED = Setting(
    "first velocities",
    "They are not described. Both choices are common.",
    (value("random", start_speed=1), value("zero", start_speed=0)),
    shared=True,
)
