"""Faults of the positioner, its signal and the sensors."""

from valvetwin import units
from valvetwin.emulator.faults.catalogue import AIR, FLUID_POWER, LINE, POSITIONER, POWER, Size, fault, percent
from valvetwin.emulator.kernel.fields import Lane


@fault("ip-drift", percent("drive that the I/P has lost", 15, 100, -100), AIR, damadics=12)
def _ip_drift(v: Lane, drive: float) -> None:
    """A fouled nozzle or a drifting coil in the I/P.

    The drive rests away from 50 %, with no leak. Without a positioner, the valve is off its setpoint.
    """
    span = 2.0 if v.has_positioner else v.relay_feedback * abs(v.output_at_open - v.output_at_shut)
    v.pilot_offset = -drive / 100 * span


@fault("bad-tuning", Size("factor on the positioner's gain", None, "12", "0.001", "1000"), POSITIONER)
def _bad_tuning(v: Lane, factor: float) -> None:
    """A positioner tuned for another actuator.

    Overshoot and fast oscillation; or, below 1, a sluggish valve. The signature's shape is unchanged.
    """
    v.gain_factor = factor


@fault("signal-loss", None, POWER)
def _signal_loss(v: Lane, _: float) -> None:
    """A broken loop.

    The loop current is zero, the positioner vents, and the health is failure.
    """
    v.loop_open = 1.0


@fault("feedback-backlash", percent("play in the linkage", 3, 25), damadics=15)
def _feedback_backlash(v: Lane, travel: float) -> None:
    """A worn feedback linkage.

    Travel reads short of both ends, the signature looks wider, and on a reversal the flow moves before the reading.
    """
    v.linkage_play = travel


@fault("travel-sensor-drift", percent("error in travel", 4, 15, -15), damadics=13)
def _travel_sensor_drift(v: Lane, error: float) -> None:
    """A slipped linkage, or a sensor out of calibration.

    Both stops read off by the same amount, and the flow does not match the travel. Calibration cures it.
    """
    v.travel_offset = error


@fault("travel-sensor-failure")
def _travel_sensor_failure(v: Lane, _: float) -> None:
    """A broken wire to the travel sensor.

    Travel is bad and reads -25 %, the positioner vents, and the health is failure.
    """
    v.travel_sensor_open = 1.0


@fault(
    "pressure-sensor-drift",
    Size("error", units.PRESSURE_DIFFERENCE, "0.1 bar", "-0.5 bar", "0.5 bar"),
    FLUID_POWER,
    damadics=14,
)
def _pressure_sensor_drift(v: Lane, error: float) -> None:
    """A zero shift in the actuator's pressure sensor.

    The signature shifts as with a moved spring, but a vented actuator does not read zero.
    """
    v.pressure_offset = error


@fault("pressure-sensor-failure", None, FLUID_POWER)
def _pressure_sensor_failure(v: Lane, _: float) -> None:
    """A broken wire to the actuator's pressure sensor.

    Pressure is bad and reads -1 bar. The valve still positions.
    """
    v.pressure_sensor_open = 1.0


@fault("flow-sensor-drift", percent("error, as a share of the reading", 15, 200, -100), LINE, damadics=19)
def _flow_sensor_drift(v: Lane, error: float) -> None:
    """A flow meter out of calibration.

    The flow reads wrong in proportion, at every travel.
    """
    v.flow_error = error / 100


@fault("transmitter-drift", percent("error, as a share of the range", 5, 100, -100), LINE)
def _transmitter_drift(v: Lane, error: float) -> None:
    """A process transmitter out of calibration.

    The process value is off by a steady amount, and a controller holds the true one off by as much the other way.
    """
    v.transmitter_offset = error / 100
