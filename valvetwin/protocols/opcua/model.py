"""What a ControlValveType and its event type are made of, derived from the tables of points, alerts and methods."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from asyncua import ua

from valvetwin.emulator.alerts import ALERTS
from valvetwin.emulator.points import POINTS, Point
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.opcua.datatypes import DATA_TYPES, engineering_units, has_range
from valvetwin.protocols.opcua.methods import METHODS, Method
from valvetwin.protocols.opcua.signals import Signal

NAMESPACE = "urn:valvetwin"
NAMESPACE_INDEX = 2
VALVE_TYPE, EVENT_TYPE = "/ControlValveType", "/ValveAlertEventType"

_Ids = ua.ObjectIds


@dataclass(frozen=True)
class Member:
    """A node that every valve has. The member with no suffix is the valve, or the type, itself."""

    parent: str  # its suffix
    suffix: str  # what its identifier adds to the tag
    name: ua.QualifiedName
    description: str = ""
    variable_type: int = _Ids.PropertyType
    data_type: int = _Ids.Null
    children: tuple["Member", ...] = ()
    signal: Signal | None = None
    method: Method | None = None
    value: Any = None
    value_of: Callable[[Valve], Any] | None = None  # where it differs from valve to valve

    @property
    def relation(self) -> int:
        return _Ids.HasComponent if self.signal or self.method else _Ids.HasProperty


def _ours(name: str) -> ua.QualifiedName:
    return ua.QualifiedName(name, NAMESPACE_INDEX)


def _property(parent: str, name: str, data_type: int, **value: Any) -> Member:
    return Member(parent, f"{parent}/{name}", ua.QualifiedName(name), data_type=data_type, **value)


def _point(point: Point) -> Member:
    suffix, signal = f".{point.name}", Signal(point)
    kind, children = _parts(point, suffix)
    data_type = signal.type.variant.value
    return Member("", suffix, _ours(point.name), point.description, kind, data_type, tuple(children), signal)


def _parts(point: Point, suffix: str) -> tuple[int, list[Member]]:
    """A point's variable type, and the nodes under it."""

    def span(valve: Valve) -> ua.Range:
        return ua.Range(*valve.range(point.name))

    def unit(valve: Valve) -> ua.EUInformation:
        return engineering_units(valve.units[point.name].kind, valve.units[point.name])

    if point.choices:
        names = [ua.LocalizedText(choice) for choice in point.choices]
        return _Ids.MultiStateDiscreteType, [_property(suffix, "EnumStrings", _Ids.LocalizedText, value=names)]
    if has_range(point):
        return _Ids.AnalogItemType, [
            _property(suffix, "EURange", _Ids.Range, value_of=span),
            _property(suffix, "EngineeringUnits", _Ids.EUInformation, value_of=unit),
        ]
    kind = _Ids.BaseDataVariableType
    return kind, [
        Member(suffix, f"{suffix}/{a.name}", _ours(a.name), a.message, kind, _Ids.Boolean, signal=Signal(point, a.bit))
        for a in (ALERTS if point.name == "alerts" else ())
    ]


def _argument(point: Point) -> ua.Argument:
    choices = ", ".join(f"{index} {choice}" for index, choice in enumerate(point.choices))
    description = ua.LocalizedText(f"{point.description}: {choices}" if choices else point.description)
    data_type = ua.NodeId(DATA_TYPES[point.type].variant.value)
    return ua.Argument(point.name, data_type, ua.ValueRank.Scalar, [], description)


def _method(method: Method) -> Member:
    suffix, arguments = f"/{method.name}", [_argument(POINTS[name]) for name in method.arguments]
    children = (_property(suffix, "InputArguments", _Ids.Argument, value=arguments),) if arguments else ()
    return Member("", suffix, _ours(method.name), method.description, children=children, method=method)


def _event_field(name: str, description: str, data_type: int) -> Member:
    return Member("", f"/{name}", _ours(name), description, data_type=data_type)


def _by_suffix(description: str, *children: Member) -> dict[str, Member]:
    members = [Member("", "", _ours(""), description, children=children)]
    for member in members:  # which grows as it is walked
        members.extend(member.children)
    return {member.suffix: member for member in members}


MEMBERS = _by_suffix("A control valve with a smart positioner", *map(_point, POINTS.values()), *map(_method, METHODS))

_EVENT_MEMBERS = _by_suffix(
    "One of a valve's alerts has come or gone",
    _event_field("Alert", "The alert's name", _Ids.String),
    _event_field("Active", "True when it comes, and false when it goes", _Ids.Boolean),
    _event_field("Health", "The NE 107 status that the alert raises, numbered as the health point is", _Ids.UInt16),
)

TYPES = {VALVE_TYPE: (_Ids.BaseObjectType, MEMBERS), EVENT_TYPE: (_Ids.BaseEventType, _EVENT_MEMBERS)}
"""Each type's supertype and members."""
