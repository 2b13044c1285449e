"""The one table of tests: how each is run, and how its trace is judged."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from numbers import Real

from valvetwin.diagnostics import analysis
from valvetwin.diagnostics.procedure import Procedure
from valvetwin.diagnostics.procedures import airleak, calibration, deadband, errorband, partial, step, stroketime, sweep
from valvetwin.diagnostics.results import Result
from valvetwin.diagnostics.runner import Runner
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.errors import InputError, UnknownName

Option = float | Sequence[float]

_MOST_SIZES = 20


@dataclass(frozen=True)
class Setting:
    default: Option
    low: float
    high: float
    unit: str


@dataclass(frozen=True)
class Kind:
    procedure: Callable[[Nameplate, Mapping[str, float]], Procedure[None]]
    evaluate: Callable[[Trace], Result]
    needs: tuple[str, ...]
    """The measurements without which the test has failed."""
    settings: Mapping[str, Setting] = field(default_factory=dict)
    period: float = 0.05
    """Seconds between samples."""


def _signature(trace: Trace) -> Result:
    return asdict(analysis.analyze(trace))


KINDS = {
    "signature": Kind(lambda plate, _: sweep.sweep(plate), _signature, ("friction_n",)),
    "step": Kind(
        step.step_study, step.evaluate, ("t86_s",), {"sizes": Setting(step.SIZES, 0.01, step.LARGEST, "%")}, 0.02
    ),
    "deadband": Kind(lambda plate, _: deadband.dead_band(plate), deadband.evaluate, ("dead_band_pct",)),
    "partial-stroke": Kind(
        partial.partial_stroke,
        partial.evaluate,
        ("breakaway_s",),
        {
            "size": Setting(partial.SIZE, 2, 50, "%"),
            "rate": Setting(partial.RATE, 0.05, 10, "%/s"),
            "pause": Setting(partial.PAUSE, 0, 600, "s"),
        },
    ),
    "error-band": Kind(
        errorband.ramps, errorband.evaluate, ("error_band_pct",), {"rate": Setting(errorband.RATE, 0.05, 10, "%/s")}
    ),
    "stroke-time": Kind(
        lambda plate, _: stroketime.full_strokes(plate), stroketime.evaluate, ("open_s", "close_s"), period=0.02
    ),
    "air-leak": Kind(lambda plate, _: airleak.block_in(plate), airleak.evaluate, ("pressure_loss_pa",)),
    "calibration": Kind(lambda plate, _: calibration.calibrate(plate), calibration.evaluate, ("span_pct",)),
}


def find_kind(name: str) -> Kind:
    if name not in KINDS:
        raise UnknownName("test", name, KINDS)
    return KINDS[name]


def settings_for(test: str, options: Mapping[str, Option]) -> dict[str, float]:
    """The test's defaults under the checked `options`. A list's values are numbered: sizes1, sizes2 and so on."""
    known, settings = find_kind(test).settings, {}
    for name in options.keys() - known.keys():
        raise InputError(f"the {test} test has no option {name!r}; it takes {', '.join(known) or 'none'}")
    for name, setting in known.items():
        given = options.get(name, setting.default)
        if not isinstance(setting.default, Sequence):
            settings[name] = _checked(name, given, setting)
        elif isinstance(given, list | tuple) and 0 < len(given) <= _MOST_SIZES:
            values = sorted({_checked(name, value, setting) for value in given})
            settings |= {f"{name}{number}": value for number, value in enumerate(values, 1)}
        else:
            raise InputError(f"{name} must be a list of 1 to {_MOST_SIZES} numbers")
    return settings


def _checked(name: str, value: object, setting: Setting) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and setting.low <= float(value) <= setting.high:
        return float(value)
    raise InputError(f"{name} must be between {setting.low:g} and {setting.high:g} {setting.unit}, not {value!r:.40}")


def start(test: str, plate: Nameplate, options: Mapping[str, Option]) -> Runner:
    settings = settings_for(test, options)
    return Runner(KINDS[test].procedure(plate, settings), test, plate, settings, KINDS[test].period)


def evaluate(trace: Trace) -> Result:
    """The JSON result of any test, from its trace alone. A trace that names no test is taken for a signature."""
    test = trace.test or "signature"
    kind = find_kind(test)
    result = kind.evaluate(trace)
    missing = [result["reasons"][key] for key in kind.needs if result[key] is None]
    failure = result.pop("failure", None) or trace.gave_up or next(iter(missing), None)
    verdict = {
        "test": test,
        "tag": trace.nameplate.tag,
        "outcome": "aborted" if trace.aborted else "failed" if failure else "passed",
        "abort_cause": trace.aborted,
        "failure": None if trace.aborted else failure,
    }
    return verdict | result
