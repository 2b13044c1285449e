"""The alerts, as protocols name and describe them."""

from dataclasses import dataclass

from valvetwin.emulator.kernel.fields import Alert
from valvetwin.emulator.kernel.status import health_of

_MESSAGES = {
    Alert.DEVIATION: "Travel does not follow its target",
    Alert.DRIVE: "The drive signal stays near the end of its range",
    Alert.LOW_SUPPLY: "Supply pressure is low, or power is off",
    Alert.TRAVEL_LOW: "Travel is below its alert point",
    Alert.TRAVEL_HIGH: "Travel is above its alert point",
    Alert.CUTOFF: "The valve is in cutoff",
    Alert.TRAVEL_SENSOR: "The travel sensor has failed",
    Alert.PRESSURE_SENSOR: "The pressure sensor has failed",
    Alert.SIGNAL: "The loop current is below 3.8 mA",
    Alert.WATCHDOG: "No setpoint has arrived within the watchdog's time",
    Alert.FRICTION: "Friction and dead band have grown past the baseline",
    Alert.CAVITATION: "The liquid cavitates hard enough to do damage",
    Alert.FLASHING: "The liquid flashes: the outlet is below its vapour pressure",
    Alert.OVERHEATED: "The motor's thermal switch has stopped it",
    Alert.TRIPPED: "The trip solenoid has been de-energised",
}


@dataclass(frozen=True)
class AlertType:
    name: str
    bit: int  # its place in the `alerts` point, from 0
    health: int  # the NE 107 status that it raises; 0 where it only informs
    message: str


ALERTS = tuple(
    AlertType(str(alert.name).lower(), alert.bit_length() - 1, health_of(alert), _MESSAGES[alert]) for alert in Alert
)


def active_alerts(word: float) -> list[AlertType]:
    """Those that the value of an `alerts` point holds."""
    return [alert for alert in ALERTS if int(word) >> alert.bit & 1]
