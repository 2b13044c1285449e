"""Runs the diagnostic tests on an emulated valve, offline and as fast as the machine allows."""

from dataclasses import dataclass

from valvetwin.diagnostics.deadband import DeadBand, dead_band
from valvetwin.diagnostics.procedure import SAMPLE_PERIOD, Procedure, Result, Runner
from valvetwin.diagnostics.sweep import sweep
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.valve import Valve


@dataclass(frozen=True)
class ValveInstrument:
    """A valve as a test sees it: through its sensors, noise and all."""

    valve: Valve

    def drive(self, percent: float, rate: float, direct: bool) -> None:
        self.valve.access.drive(percent, rate, direct)

    def release(self) -> None:
        self.valve.access.release()

    def sample(self) -> tuple[float, float, float]:
        read = self.valve.read_si
        return read("setpoint"), read("travel"), read("pressure")


def nameplate(valve: Valve) -> Nameplate:
    """The valve as it was sold. Friction is not on it, and neither is any fault."""
    sheet = valve.datasheet
    return Nameplate(
        tag=valve.tag,
        action=sheet.actuator.action,
        area=sheet.actuator.area,
        travel=sheet.actuator.travel,
        bench_set=sheet.actuator.bench_set,
        supply=sheet.supply.pressure or valve.read_si("supply_pressure"),
        positioner=sheet.positioner.type,
        port_diameter=sheet.body.port_diameter,
        stem_diameter=sheet.body.stem_diameter,
        flow_direction=sheet.body.flow_direction,
        balance="balanced" if sheet.body.balanced else "unbalanced",
        inlet=sheet.process.inlet,
        outlet=sheet.process.outlet,
    )


def record_signature(plant: Plant, tag: str) -> Trace:
    """Sweep one valve from its seat to its open stop and back. The whole plant runs meanwhile."""
    plate = nameplate(plant[tag])
    return _run(sweep(plate), plant, tag).trace("signature", plate)


def measure_dead_band(plant: Plant, tag: str) -> tuple[DeadBand, Trace]:
    """The dead band of one valve, and the recording it came from. The whole plant runs meanwhile."""
    runner = _run(dead_band(), plant, tag)
    return runner.result, runner.trace("deadband", nameplate(plant[tag]))


def _run(procedure: Procedure[Result], plant: Plant, tag: str) -> Runner[Result]:
    runner = Runner(procedure, ValveInstrument(plant[tag]))
    plant.advance(SAMPLE_PERIOD)
    while runner.tick():
        plant.advance(SAMPLE_PERIOD)
    return runner
