"""The rules that an actuator must meet, whatever its kind."""

from collections.abc import Iterator

from valvetwin import units
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.rest import thrust_range
from valvetwin.sizing.forces import Effort, Forces, Stiffness, thrust_limits
from valvetwin.sizing.rules import Rule, Wording, judged


def actuator_rules(v: Lane, sheet: Datasheet, forces: Forces, say: Wording) -> Iterator[Rule]:
    yield _reach(v, forces.closing, say, opening=False)
    yield _reach(v, forces.opening, say, opening=True)
    if forces.seat_load_needed and forces.closing.spare >= 0:
        has, needs = (say(load, units.FORCE) for load in (forces.seat_load, forces.seat_load_needed))
        finding = f"the seat load is {has}, and class {sheet.body.leakage_class.upper()} takes {needs}"
        remedy = f"{_remedy(v, v.air_sign < 0)}, or accept a lower class"
        yield judged("seat-load", finding, remedy, fail=forces.seat_load < forces.seat_load_needed)
    if not sheet.positioner.on_off:
        yield _stability(v, forces.stiffness, say)
    if v.area and not v.double_acting:
        yield _friction(v)


def effort_text(v: Lane, force: float, say: Wording) -> str:
    """As a torque where the valve turns."""
    return say(force * v.arm, units.TORQUE) if v.arm else say(force, units.FORCE)


def _remedy(v: Lane, powered: bool) -> str:
    """`powered` is whether power moves the valve the way in question, and not its spring."""
    if not v.area:
        return "use a stronger actuator"
    if powered or v.double_acting:
        source = "supply" if thrust_limits(v)[1] == thrust_range(v)[1] else "I/P's output range"
        return f"raise the {source}, or use a larger actuator"
    return "fit a positioner, or raise the bench set" if thrust_limits(v)[0] else "raise the bench set"


def _reach(v: Lane, effort: Effort, say: Wording, opening: bool) -> Rule:
    code, verb, verbs = ("cannot-open", "open fully", "opens") if opening else ("cannot-shut", "shut", "shuts")
    where = f"at {100 * effort.share:.0f} % of travel" if effort.share else "at the seat"
    if effort.spare >= 0:
        return Rule(code, "pass", f"it {verbs} with {effort_text(v, effort.spare, say)} to spare {where}")
    powered = opening == (v.air_sign > 0)
    least, most = thrust_limits(v)
    short = f"{effort_text(v, -effort.spare, say)} short {where}"
    if v.area and (powered or v.double_acting):
        finding = (
            f"cannot {verb}: that takes {say(abs(effort.thrust) / v.area)} {where}, and it gets {say(most / v.area)}"
        )
    elif powered or least < 0:
        finding = f"cannot {verb}: the actuator is {short}"
    elif effort.thrust < 0:
        short = effort_text(v, -effort.thrust, say)
        finding = f"cannot {verb}, even with no air or power: the spring is {short} short {where}"
    else:
        takes, gets = say(effort.thrust / v.area), say(least / v.area)
        finding = f"cannot {verb}: that takes {takes} or less, and the I/P never gives less than {gets}"
    return Rule(code, "fail", finding, _remedy(v, powered))


def _stability(v: Lane, worst: Stiffness | None, say: Wording) -> Rule:
    if worst is None:
        return Rule("slams", "pass", "the flow never pulls the stem on in the way that it is moving")
    slams = worst.pull > worst.hold
    if v.arm:
        pull, hold = (effort_text(v, rate * v.stroke / 9, say) for rate in (worst.pull, worst.hold))
        finding = (
            f"near {90 * worst.share:.0f}° the flow's torque falls by {pull} in 10°; the actuator resists with {hold}"
        )
        remedy = "use a larger or double-acting actuator, or limit the travel"
    else:
        pull, hold = (say(rate, units.STIFFNESS) for rate in (worst.pull, worst.hold))
        finding = f"near {100 * worst.share:.0f} % the flow pulls the plug at {pull}; the actuator resists with {hold}"
        remedy = "use a stiffer spring, a balanced plug, or flow-to-open"
    return judged("slams", "it can slam: " * slams + finding, remedy, fail=slams)


def friction_band(v: Lane) -> float:
    """Percent of the bench set that friction spans; 0 where no spring works against air."""
    return 200 * v.sliding_friction / (v.spring_rate * v.stroke) if v.area and not v.double_acting else 0.0


def _friction(v: Lane) -> Rule:
    band = friction_band(v)
    if v.has_positioner:
        finding = f"packing friction spans {band:.0f} % of the bench set"
        return judged("friction", finding, "use a larger actuator", warn=band > 100)
    finding = f"packing friction gives {band:.0f} % of dead band or more"
    return judged("dead-band", finding, "over 5 % calls for a positioner", warn=band > 5)
