"""The `accessories` section."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field

from valvetwin import units
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.parts.actuator import PNEUMATIC, SELF_ACTING
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, quantity, spell

if TYPE_CHECKING:
    from valvetwin.emulator.datasheet import Datasheet

_BELLOWS_LIFE = 1e5
"""Cycles."""


def _switch(given: Any) -> Any:
    """An accessory may be just switched on, and is then a typical one."""
    word = str(given).casefold()
    return {} if word in ("true", "yes") else None if word in ("false", "no") else given


_fitted = BeforeValidator(_switch)


class Booster(Section):
    ratio: Annotated[float, Field(ge=0.1, le=50)] = 4.0  # of its capacity to the positioner's
    bypass: Annotated[float, quantity(units.PERCENT, "0 %", "95 %")] = 50.0


class TripSolenoid(Section):
    ratio: Annotated[float, Field(ge=0.1, le=50)] = 4.0


class LockUp(Section):
    pressure: Annotated[float, quantity(units.PRESSURE, "0.1 bar", "12 bar")] | None = None


class VolumeTank(Section):
    volume: Annotated[float, quantity(units.VOLUME, "0.1 l", "10 m3")] | None = None
    trip: bool | None = None


class Bellows(Section):
    spring_rate: Annotated[float, quantity(units.STIFFNESS, "0 N/mm", "1000 N/mm")] = 5000.0


class Accessories(Section):
    booster: Annotated[Booster | None, _fitted] = None
    trip_solenoid: Annotated[TripSolenoid | None, _fitted] = None
    lock_up: Annotated[LockUp | None, _fitted] = None
    volume_tank: Annotated[VolumeTank | None, _fitted] = None
    handwheel: bool = False
    bellows: Annotated[Bellows | None, _fitted] = None


def listed(given: Any) -> Any:
    """Accessories may also be a list of names."""
    names = given.split(",") if isinstance(given, str) else given
    return {str(spell(name)).replace("-", "_"): True for name in names} if isinstance(names, list) else given


def check_accessories(sheet: "Datasheet") -> None:
    fitted, actuator = sheet.accessories, sheet.actuator
    for name in ("booster", "trip_solenoid", "lock_up", "volume_tank"):
        if getattr(fitted, name) and actuator.type not in PNEUMATIC:
            raise Problem(f"accessories.{name}", f"works on air, and the actuator is {actuator.type}")
    if fitted.handwheel and (not actuator.has_spring or actuator.type in SELF_ACTING):
        raise Problem("accessories.handwheel", "pushes against an actuator's return spring, and this valve has none")
    if fitted.bellows and sheet.body.is_rotary:
        raise Problem("accessories.bellows", "seals a sliding stem, and this body turns")


def build_bellows(v: Lane, sheet: "Datasheet") -> None:
    """It is a second spring, wider than the stem. The packing behind it is only a back-up, and is left slack."""
    if bellows := sheet.accessories.bellows:
        v.spring_rate += bellows.spring_rate
        v.stem_area *= 4
        v.packing_wear_rate = 1 / (sheet.packing.life if "life" in sheet.packing.model_fields_set else _BELLOWS_LIFE)


def build_accessories(v: Lane, sheet: "Datasheet") -> None:
    fitted = sheet.accessories
    v.has_handwheel = fitted.handwheel
    if fitted.booster:
        v.booster_ratio, v.booster_threshold = fitted.booster.ratio, fitted.booster.bypass / 100
    if fitted.trip_solenoid:
        v.trip_ratio = fitted.trip_solenoid.ratio
    if fitted.lock_up:
        v.lock_up_pressure = fitted.lock_up.pressure or (0.85 - sheet.supply.droop / 100) * v.regulator_setting
    if tank := fitted.volume_tank:
        v.tank_volume = tank.volume or 10 * (v.dead_volume + v.area * v.stroke)
        trips = bool(v.double_acting and not fitted.lock_up) if tank.trip is None else tank.trip
        v.tank_trip_pressure = 0.7 * v.regulator_setting * trips
