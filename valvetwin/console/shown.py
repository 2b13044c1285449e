"""Which points mean something on a valve, and who may see them."""

from valvetwin.console.roles import Role
from valvetwin.emulator.parts.actuator import HYDRAULIC, PNEUMATIC, SELF_ACTING
from valvetwin.emulator.points import POINTS
from valvetwin.emulator.valve import Valve

_SIGNAL = ("setpoint", "mode", "loop_current", "target", "deviation", "drive", "test", "test_state", "test_cause")
_AIR = ("supply_limit", "air_consumption", "friction", "dead_band", "friction_limit")
_SERVO = ("gain", "integral_", "dead_zone", "travel_limit", "cutoff", "rate_limit", "watchdog", "deviation_", "drive_")
_PROCESS = ("flow", "process_value", "inlet_pressure", "outlet_pressure", "inferred_flow", "flow_regime", "load")
_LOOP = tuple(name for name in POINTS if name.startswith("loop_") and name != "loop_current")
_MASTER = tuple(name for name in POINTS if name.startswith("master_"))


def points_for(role: Role) -> list[str]:
    """No instrument measures the load: it is the instructor's disturbance."""
    return [name for name in POINTS if role == "instructor" or name != "load"]


def meaningless(valve: Valve) -> set[str]:
    """The points of parts that this valve does not have."""
    sheet = valve.datasheet
    kind, controller = sheet.actuator.type, sheet.controller
    fitted = {
        _SIGNAL: kind not in SELF_ACTING,
        tuple(name for name in POINTS if name.startswith(_SERVO)): kind not in SELF_ACTING,
        _AIR: kind in PNEUMATIC,
        _PROCESS: sheet.process.type != "none",
        _LOOP: controller is not None,
        _MASTER: controller is not None and controller.master is not None,
        ("pressure", "supply_pressure"): kind in PNEUMATIC or kind in HYDRAULIC,
        ("pressure_b",): kind == "double-acting" or kind in HYDRAULIC,
        ("motor_heat",): kind == "electric",
        ("flow_b",): sheet.body.type.startswith("three-way"),
        ("handwheel",): bool(sheet.accessories.handwheel),
        ("trip",): bool(sheet.accessories.trip_solenoid),
    }
    return {name for names, has in fitted.items() if not has for name in names}
