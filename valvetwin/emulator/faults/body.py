"""Faults of the packing, the stem, the trim and the line."""

from valvetwin import units
from valvetwin.emulator.faults.catalogue import LINE, LIQUID, Size, fault, percent
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.wear import LEAK_OF_WORN_PACKING, LEAK_PER_RECESSION


def _scale_friction(v: Lane, factor: float) -> None:
    v.sliding_friction *= factor
    v.breakaway_friction *= factor
    v.viscous_friction *= factor


@fault("packing-friction", Size("factor on friction", None, "3", "0", "100"), damadics=4)
def _packing_friction(v: Lane, factor: float) -> None:
    """Over-tightened or dried-out packing.

    A wider signature, and more dead time on small steps.
    """
    _scale_friction(v, factor)


@fault("loose-packing", percent("share of friction lost", 60, 100))
def _loose_packing(v: Lane, lost: float) -> None:
    """A slack gland.

    A narrower signature, and a small leak to the outside.
    """
    _scale_friction(v, 1 - lost / 100)
    v.external_leak += LEAK_OF_WORN_PACKING * lost / 100


@fault("stiction", percent("added breakaway force, as a share of the bench span", 10, 100))
def _stiction(v: Lane, share: float) -> None:
    """A stem that grips when it rests, as on gummed or corroded packing.

    Travel moves in jumps, the signature is a sawtooth, and a loop with integral action cycles.
    """
    added = share / 100 * (v.spring_rate * v.stroke or v.rated_thrust)
    v.breakaway_friction += added
    # The gum sets in a moment and lets go at once, and it rules as far as it outweighs the packing's own grip.
    own = 1 - added / max(v.breakaway_friction - v.sliding_friction, 1e-9)
    v.setting_rate += (1 - own) * 5.0
    v.release_rate /= max(own, 0.2)


@fault("stuck")
def _stuck(v: Lane, _: float) -> None:
    """A seized stem.

    Travel stands still while the pressure runs to its end; deviation and drive alerts.
    """
    v.sliding_friction = v.breakaway_friction = 1e9


@fault("bent-stem", Size("factor on friction at full travel", None, "4", "1", "100"), damadics=8)
def _bent_stem(v: Lane, factor: float) -> None:
    """A bent or twisted stem that binds in its guides.

    A signature that widens towards the open end.
    """
    v.binding = factor - 1


@fault("obstruction", percent("travel below which the plug cannot close", 8, 95))
def _obstruction(v: Lane, travel: float) -> None:
    """Something caught between plug and seat.

    The valve stops short of shut, and passes flow.
    """
    v.obstruction = travel / 100 * v.stroke


@fault("seat-wear", percent("travel by which the seat has receded", 2, 10))
def _seat_wear(v: Lane, travel: float) -> None:
    """A worn seat.

    The plug lands below zero, with less seat load, and leaks.
    """
    v.seat_recession = travel / 100 * v.stroke
    v.seat_leak += LEAK_PER_RECESSION * travel / 100


def _overhaul(v: Lane) -> None:
    v.packing_wear = v.seat_wear = 0.0


@fault("wear", Size("factor on the rate of wear", None, "10000", "0", "1e9"), mend=_overhaul)
def _wear(v: Lane, factor: float) -> None:
    """Packing and seat wear faster with use. Clearing it renews both.

    Reversals and travel slacken the packing, and each shut-off wears the seat.
    """
    v.packing_wear_rate *= factor
    v.seat_wear_rate *= factor


@fault("lost-motion", percent("play between stem and plug", 3, 25))
def _lost_motion(v: Lane, travel: float) -> None:
    """A loose connection between stem and plug.

    After a reversal the stem moves and the flow does not. Travel and pressure look healthy.
    """
    v.plug_play += travel / 100 * v.stroke


@fault("clogging", percent("share of capacity blocked", 25, 100), LINE, damadics=1)
def _clogging(v: Lane, share: float) -> None:
    """A partly blocked cage or port.

    Less flow at every travel, in proportion.
    """
    v.clogging = share / 100


@fault("deposits", percent("travel that the layer fills", 8, 50), LINE, damadics=2)
def _deposits(v: Lane, travel: float) -> None:
    """Scale on the plug's contour.

    The flow starts late, and is that of a smaller travel.
    """
    v.deposit = travel / 100 * v.stroke


@fault("erosion", percent("capacity gained just off the seat", 5, 50), LINE, damadics=3)
def _erosion(v: Lane, share: float) -> None:
    """A washed-out plug contour.

    Too much flow at small openings, so rangeability is lost. It still shuts.
    """
    v.erosion = share / 100


@fault("external-leak", percent("leak's size, as a share of rated capacity", 3, 50), LINE, damadics=5)
def _external_leak(v: Lane, share: float) -> None:
    """A leak through the bonnet or a gasket.

    The meter downstream reads low by a steady amount.
    """
    v.external_leak += share / 100


@fault("seat-leak", percent("leak's size, as a share of rated capacity", 2, 50), LINE, damadics=6)
def _seat_leak(v: Lane, share: float) -> None:
    """A cut or wire-drawn seat.

    Flow with the valve shut and the seat fully loaded.
    """
    v.seat_leak += share / 100


@fault(
    "flashing", percent("how far the vapour pressure has risen towards the inlet's", 95, 100), LINE, LIQUID, damadics=7
)
def _flashing(v: Lane, share: float) -> None:
    """A liquid that has grown hot enough to boil in the valve.

    The flow chokes, and falls short at every travel.
    """
    v.vapour_pressure += (v.line_inlet + v.pump_head - v.vapour_pressure) * share / 100


@fault(
    "line-pressure",
    Size("change at the inlet", units.PRESSURE_DIFFERENCE, "1 bar", "-1000 bar", "1000 bar"),
    LINE,
    damadics=17,
)
def _line_pressure(v: Lane, change: float) -> None:
    """A change of pressure upstream.

    The flow changes at every travel, and an unbalanced plug shifts the signature.
    """
    v.line_inlet = max(v.line_inlet + change, 0.0)


@fault("open-bypass", percent("bypass's size, as a share of rated capacity", 15, 200), LINE, damadics=18)
def _open_bypass(v: Lane, share: float) -> None:
    """A bypass valve left open.

    The same extra flow at every travel, shut included.
    """
    v.bypass = share / 100
