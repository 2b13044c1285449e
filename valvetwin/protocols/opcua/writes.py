"""One item of a Write or Call request: applied through the link, or refused with its own status and logged."""

from asyncua import ua

from valvetwin.emulator.points import POINTS, Point
from valvetwin.emulator.valve import Valve
from valvetwin.errors import Refusal, WriteRefused
from valvetwin.protocols.opcua.datatypes import DATA_TYPES
from valvetwin.protocols.opcua.methods import METHODS, Method
from valvetwin.protocols.opcua.model import NAMESPACE_INDEX, VALVE_TYPE
from valvetwin.protocols.opcua.space import PlantSpace

_Codes = ua.StatusCodes

STATUSES = {
    Refusal.READ_ONLY: _Codes.BadNotWritable,
    Refusal.NOT_A_NUMBER: _Codes.BadOutOfRange,
    Refusal.TOO_LOW: _Codes.BadOutOfRange,
    Refusal.TOO_HIGH: _Codes.BadOutOfRange,
    Refusal.BAD_CHOICE: _Codes.BadOutOfRange,
    Refusal.WRONG_MODE: _Codes.BadInvalidState,
    Refusal.BUSY: _Codes.BadResourceUnavailable,
}

_OF_THE_TYPE = {ua.NodeId(f"{VALVE_TYPE}/{method.name}", NAMESPACE_INDEX): method for method in METHODS}


class Refused(Exception):
    """An item that never got as far as the plant."""

    def __init__(self, status: int, why: str) -> None:
        super().__init__(why)
        self.status = status


async def write(space: PlantSpace, item: ua.WriteValue, peer: str) -> ua.StatusCode:
    found = space.signal(item.NodeId, item.AttributeId)
    if found is None and item.NodeId not in space:
        raise Refused(_Codes.BadNodeIdUnknown, space.why_unknown(item.NodeId))
    if found is None or not found[1].writable:
        raise Refused(_Codes.BadNotWritable, "it is read-only")
    (valve, signal), quality = found, item.Value.StatusCode
    if item.IndexRange:
        raise Refused(_Codes.BadWriteNotSupported, "a point is not an array, and takes no index range")
    if quality is not None and not quality.is_good():
        raise Refused(_Codes.BadWriteNotSupported, f"the value's own status is {quality.name}, and must be Good")
    if why := _mismatch(signal.point, item.Value.Value):
        raise Refused(_Codes.BadTypeMismatch, why)
    return await _apply(space, valve, {signal.point.name: _number(item.Value.Value)}, peer)


async def call(space: PlantSpace, item: ua.CallMethodRequest, peer: str) -> ua.CallMethodResult:
    valve, method = _find_method(space, item)
    given, wanted = item.InputArguments or [], method.arguments
    if len(given) != len(wanted):
        status = _Codes.BadArgumentsMissing if len(given) < len(wanted) else _Codes.BadTooManyArguments
        raise Refused(status, f"{method.name} takes ({', '.join(wanted)}), and was given {len(given)}")
    mismatches = [_mismatch(POINTS[name], variant) for name, variant in zip(wanted, given, strict=True)]
    if any(mismatches):
        space.readings.link.log(peer, valve, f"call {method.name}", "; ".join(filter(None, mismatches)))
        each = [ua.StatusCode(_Codes.BadTypeMismatch if why else _Codes.Good) for why in mismatches]
        return ua.CallMethodResult(ua.StatusCode(_Codes.BadInvalidArgument), each)
    values = dict(zip(wanted, map(_number, given), strict=True))
    return ua.CallMethodResult(await _apply(space, valve, values | method.fixed, peer))


def _find_method(space: PlantSpace, item: ua.CallMethodRequest) -> tuple[Valve, Method]:
    """A client may name the valve's own method, or its type's."""
    if item.ObjectId not in space:
        raise Refused(_Codes.BadNodeIdUnknown, f"there is no object {item.ObjectId.to_string()}")
    owner, named = space.member(item.ObjectId), space.member(item.MethodId)
    if owner and not owner[1].suffix:
        method = named[1].method if named and named[0] is owner[0] else _OF_THE_TYPE.get(item.MethodId)
        if method:
            return owner[0], method
    raise Refused(_Codes.BadMethodInvalid, f"it is not a method of {item.ObjectId.to_string()}")


def _mismatch(point: Point, variant: ua.Variant | None) -> str | None:
    declared, variant = DATA_TYPES[point.type], variant or ua.Variant()
    if not variant.is_array and variant.VariantType in declared.accepts:
        return None
    sent = "an array" if variant.is_array else variant.VariantType.name
    return f"{point.name} is {declared.variant.name} and takes any type of number, but the client sent {sent}"


def _number(variant: ua.Variant) -> float:
    value: float = variant.Value
    return int(value) if isinstance(value, bool) else value


async def _apply(space: PlantSpace, valve: Valve, values: dict[str, float], peer: str) -> ua.StatusCode:
    try:
        await space.readings.link.write([(valve, name, value) for name, value in values.items()], peer)
    except WriteRefused as refusal:
        return ua.StatusCode(STATUSES[refusal.reason])
    return ua.StatusCode()
