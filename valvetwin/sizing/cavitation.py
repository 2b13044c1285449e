"""How a liquid passes the trim, following Baumann. Pressures are absolute."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from valvetwin import units
from valvetwin.emulator.parts.body import Body
from valvetwin.sizing.forces import Ends
from valvetwin.sizing.rules import Rule, Wording
from valvetwin.units import ATMOSPHERE, INCH, PSI

_REGIMES = ("normal", "incipient", "flashing", "cavitating", "choked")
"""By how much they say against the choice of valve."""


def incipient_ratio(cv: float, fl: float, fd: float) -> float:
    """xFz: the share of p₁ − pv at which the first bubbles are heard."""
    return 0.9 / math.sqrt(1 + 3.2 * fd * math.sqrt(0.85 * cv / fl))


def damage_ratio(xfz: float, fl: float, port: float, inlet: float) -> float:
    """KD: the share of p₁ − pv past which they damage the trim."""
    return float(xfz * (1 + (INCH / port * 100 * PSI / inlet) ** 0.125 * fl**2))


@dataclass(frozen=True)
class Cavitation:
    """The drop across the valve, and the drops at which each regime starts."""

    drop: float
    incipient: float
    damage: float
    choking: float
    flashing: float

    @property
    def regime(self) -> str:
        limits = {"flashing": self.flashing, "choked": self.choking, "cavitating": self.damage}
        return next((name for name, at in (limits | {"incipient": self.incipient}).items() if self.drop > at), "normal")


def cavitation(body: Body, cv: float, ends: Ends, vapour: float, choking: float, rated_at: float) -> Cavitation:
    """`rated_at` is the inlet pressure for which KD is worked out."""
    xfz, head = incipient_ratio(cv, body.fl, body.fd), max(ends[0] - vapour, 1.0)
    damage = damage_ratio(xfz, body.fl, body.port_diameter, rated_at)
    return Cavitation(ends[0] - ends[1], xfz * head, damage * head, choking, head)


def cavitation_rule(places: Iterable[tuple[str, Cavitation]], vapour: float, say: Wording) -> Rule:
    """For the worst of several places, each named like "at 40 % of travel"."""
    where, worst = max(places, key=lambda each: (_REGIMES.index(each[1].regime), each[1].drop / each[1].damage))
    drop = f"{where} the drop is {say(worst.drop)}"
    remedy = "use a body with a higher FL or multi-stage trim, or raise the outlet pressure"
    if worst.regime == "flashing":
        boils = say(vapour - ATMOSPHERE, units.PRESSURE)
        finding = f"the liquid flashes: {drop}, which takes the outlet below the vapour pressure of {boils}"
        return Rule("flashes", "warn", finding, "no trim prevents it: use hard trim, an angle body and a wide outlet")
    if worst.regime == "choked":
        return Rule("choked", "fail", f"it cavitates fully: {drop}, and it chokes at {say(worst.choking)}", remedy)
    finding = f"{drop}, and damage starts at {say(worst.damage)}"
    if worst.regime == "cavitating":
        return Rule("cavitates", "fail", f"it cavitates: {finding}", remedy)
    return Rule("cavitates", "pass", finding + ", though bubbles may be heard" * (worst.regime == "incipient"))
