"""Every number that the kernel keeps for a valve. To add one, declare it here or among the parameters."""

from enum import IntEnum

from valvetwin.emulator.kernel.parameters import Parameters


class Settings:
    """What a host can write. Travels are in percent."""

    mode: float
    setpoint: float
    input_current: float
    manual_target: float
    gain: float
    integral_time: float
    dead_zone: float
    travel_limit_low: float
    travel_limit_high: float
    cutoff_low: float
    cutoff_high: float
    rate_limit_open: float  # %/s; 0 for none
    rate_limit_close: float
    travel_zero: float  # the calibration: what the raw sensor reads when shut,
    travel_stretch: float  # and the share by which its span is too long
    test: float
    friction_limit: float
    watchdog_time: float
    watchdog_preset: float
    watchdog_action: float
    deviation_limit: float
    drive_margin: float
    supply_limit: float
    travel_alert_low: float
    travel_alert_high: float
    deviation_delay: float
    drive_delay: float
    supply_delay: float
    travel_alert_delay: float
    cutoff_delay: float
    sensor_delay: float
    trip: float
    handwheel: float
    load: float
    loop_mode: float
    loop_setpoint: float
    loop_gain: float
    loop_integral_time: float
    loop_derivative_time: float
    master_setpoint: float
    master_gain: float
    master_integral_time: float


class Truth:
    """The physical state, which no instrument sees directly."""

    position: float
    velocity: float
    grip: float  # how far the packing has set: 0 sliding freely, 1 after a long rest
    air: float  # pressure × volume in the chamber, J: its mass of air, at constant temperature
    chamber_pressure: float
    air_stiffness: float  # of the trapped air, p·A²/V
    regulator_pressure: float
    pilot: float
    air_drawn: float  # J taken from the supply since the last scan
    isolated: float  # 1 while the actuator is shut off from the relay
    drive_force: float  # from all but the first air chamber
    yielding: float  # and its stiffness
    carriage: float
    load_pressure: float  # gauge: of oil, or of the fluid that a regulator senses
    second_air: float
    second_pressure: float  # gauge
    unloading: float  # Pa that an idling hydraulic pump has dropped
    overheated: float
    tripped: float
    reserve: float  # gauge, in the volume tank
    wheel: float
    top: float  # the position at which the stem stops, opening
    shaft_lead: float  # m of stroke by which a lever's shaft is ahead of a rack's
    body_force: float
    body_friction: float
    inlet: float
    outlet: float
    inlet_rise: float  # what the process adds to the line's own pressure
    outlet_rise: float
    wetted: float  # 0 below an empty tank
    true_flow: float  # kg/s
    stock: float
    true_value: float
    sensed: float
    wander: float
    upset: float
    seat: float  # the position at which the plug lands
    plug: float
    opening: float  # share of rated capacity
    linkage: float  # percent
    friction_share: float
    packing_wear: float  # share of its life used
    seat_wear: float
    worn_to: float
    worn_sign: float
    seated: float


class Readings:
    """What the instruments report. Travels are in percent, and pressures gauge."""

    travel: float
    pressure: float
    supply_pressure: float
    flow: float
    deviation: float
    drive: float
    health: float
    loop_current: float
    feedback_current: float
    test_state: float
    test_cause: float
    friction: float
    dead_band: float
    alerts: float
    quality: float
    closed: float
    open: float
    cycles: float
    total_travel: float
    pressure_b: float
    air_consumption: float
    motor_heat: float
    flow_b: float
    process_value: float
    inlet_pressure: float
    outlet_pressure: float
    inferred_flow: float
    flow_regime: float
    loop_value: float
    loop_output: float


class Memory:
    """The positioner's own variables."""

    demand: float  # percent of travel, after characterisation
    target: float  # and after the limits on travel and rate
    cutoff: float  # -1 shut tight, +1 wide open, else 0
    pilot_demand: float
    holding: float
    held_pressure: float
    moved_to: float  # the travel at which the stem was last seen to move,
    moved_with: float  # the pressure then,
    moved_sign: float  # and whether air was going in (+1) or out (-1)
    slack: float
    widening: float
    last_error: float
    last_target: float
    null: float
    pulse_due: float
    bellows: float
    asked: float  # relay opening, from the error alone
    asked_lately: float
    air_seen: float
    test_access: float
    test_end: float
    test_rate: float
    resume_setpoint: float
    counted_to: float
    counted_sign: float

    # The local controller's
    loop_reset: float
    loop_lagged: float
    loop_gain_used: float
    master_reset: float

    # The friction monitor's. A leg is a move in one direction.
    leg_end: float
    leg_sign: float
    leg_length: float
    leg_push: float
    turn_push: float
    pending: float
    reversals: float

    # Seconds for which each condition has held
    quiet_time: float
    deviation_time: float
    drive_time: float
    supply_time: float
    travel_low_time: float
    travel_high_time: float
    cutoff_time: float
    travel_sensor_time: float
    pressure_sensor_time: float


class Lane(Parameters, Settings, Truth, Readings, Memory):
    """One valve, as the kernel's functions see it."""


OUT_OF_SERVICE, MANUAL, AUTO, CASCADE = range(4)
"""Values of `mode`."""

NO_TEST, TEST_BY_SETPOINT, TEST_DIRECT, TEST_BLOCKED = range(4)
"""Values of `test_access`."""

NORMAL, FAILURE, FUNCTION_CHECK, OUT_OF_SPECIFICATION, MAINTENANCE = range(5)
"""Values of `health`, after NAMUR NE 107."""

AIR, GEAR, OIL, COIL, SENSED = range(5)
"""Values of `drive_kind`."""

DIGITAL, PIEZO, MECHANICAL = range(3)
"""Values of `positioner_kind`."""

STEADY, PUMP, TANK, HEADER, EXCHANGER, LAG = range(6)
"""Values of `process_kind`."""

LOOP_MANUAL, LOOP_AUTO, LOOP_CASCADE = range(3)
"""Values of `loop_mode`."""

PLAIN, CAVITATING, CHOKED, FLASHING = range(4)
"""Values of `flow_regime`."""

HOLD, PRESET, FAIL = range(3)
"""Values of `watchdog_action`."""

GOOD, UNCERTAIN, BAD = range(3)
OF_SETPOINT, OF_TRAVEL, OF_PRESSURE, OF_ESTIMATE = range(0, 8, 2)
"""Qualities, and the bits of `quality` at which each source's starts."""


class Alert(IntEnum):
    """The bits of `alerts`."""

    DEVIATION = 1 << 0
    DRIVE = 1 << 1
    LOW_SUPPLY = 1 << 2
    TRAVEL_LOW = 1 << 3
    TRAVEL_HIGH = 1 << 4
    CUTOFF = 1 << 5
    TRAVEL_SENSOR = 1 << 6
    PRESSURE_SENSOR = 1 << 7
    SIGNAL = 1 << 8
    WATCHDOG = 1 << 9
    FRICTION = 1 << 10
    CAVITATION = 1 << 11
    FLASHING = 1 << 12
    OVERHEATED = 1 << 13
    TRIPPED = 1 << 14
