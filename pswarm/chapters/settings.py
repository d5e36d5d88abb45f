"""Settings that most of the papers leave open. `where` cites the passage, as in `Setting`."""

from ..report.readings import Setting, value

SHARED = ("vmax", "boundary", "start_speed", "draws")


def speed_limit(*shares: float | None, where: str, why: str = "The paper gives none.") -> Setting:
    """Limits as shares of the range.

    At a round share, a particle that leaves a wall at full speed lands exactly on the centre of the
    box, where the test functions have their minimum. So no primary reading has a round one.
    """
    values = (value(f"{x} of the range" if x else "none", vmax=x) for x in shares)
    return Setting("speed limit", why, tuple(values), shared=True, where=where)


def walls(
    *rules: str, where: str, why: str = "The paper does not say what happens at the bounds."
) -> Setting:
    values = (value(x, boundary=x) for x in rules)
    return Setting("rule at a wall", why, tuple(values), shared=True, where=where)


def draws(
    *first_to_last: str,
    where: str,
    why: str = "They carry no subscript. Vector code often draws them once for a whole particle.",
) -> Setting:
    values = (value(f"per {x}", draws=x) for x in first_to_last or ("coordinate", "particle"))
    return Setting("random factors", why, tuple(values), shared=True, where=where)


def start_speed(*, where: str, why: str = "They are not described. Both are common.") -> Setting:
    values = value("random", start_speed=1), value("zero", start_speed=0)
    return Setting("first velocities", why, values, shared=True, where=where)
