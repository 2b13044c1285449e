"""Read, Write and Call, through each valve's communication faults.

One request may name many valves, so the server acts as a gateway does: each item gets its own valve's fate, and
the reply is withheld only if every item's is.
"""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any

from asyncua import ua

from valvetwin.emulator.valve import Valve
from valvetwin.protocols.link import Verdict
from valvetwin.protocols.opcua.space import PlantSpace
from valvetwin.protocols.opcua.writes import Refused, call, write

MAX_WAITING = 1000
"""Requests that may be waiting out a delay, from all clients together."""

_Codes, _Ids = ua.StatusCodes, ua.ObjectIds
_ITEMS_PER_TURN = 100


@dataclass(frozen=True)
class Service:
    parameters: type
    items: str  # the field of the parameters that lists them
    response: type
    target: Callable[[Any], ua.NodeId]
    describe: Callable[[Any], str]
    perform: Callable[[PlantSpace, Any, str], Awaitable[Any]]
    failure: Callable[[ua.StatusCode], Any]


async def _read(space: PlantSpace, item: ua.ReadValueId, peer: str) -> ua.DataValue:
    value = space.read_attribute_value(item.NodeId, item.AttributeId)
    unknown = value.StatusCode and value.StatusCode.value == _Codes.BadNodeIdUnknown
    if unknown and item.AttributeId == ua.AttributeIds.Value and not _is_standard(item):
        raise Refused(_Codes.BadNodeIdUnknown, space.why_unknown(item.NodeId))
    return value


def _is_standard(item: ua.ReadValueId) -> bool:
    """Clients probe for optional standard nodes, which is no mistake."""
    return item.NodeId.NamespaceIndex == 0 and isinstance(item.NodeId.Identifier, int)


def _describe_write(item: ua.WriteValue) -> str:
    return f"write {item.NodeId.to_string()} = {(item.Value.Value or ua.Variant()).Value!r:.40}"


SERVICES = {
    ua.NodeId(_Ids.ReadRequest_Encoding_DefaultBinary): Service(
        ua.ReadParameters,
        "NodesToRead",
        ua.ReadResponse,
        target=lambda item: item.NodeId,
        describe=lambda item: f"read {item.NodeId.to_string()}",
        perform=_read,
        failure=lambda status: ua.DataValue(StatusCode=status),
    ),
    ua.NodeId(_Ids.WriteRequest_Encoding_DefaultBinary): Service(
        ua.WriteParameters,
        "NodesToWrite",
        ua.WriteResponse,
        target=lambda item: item.NodeId,
        describe=_describe_write,
        perform=write,
        failure=lambda status: status,
    ),
    ua.NodeId(_Ids.CallRequest_Encoding_DefaultBinary): Service(
        ua.CallParameters,
        "MethodsToCall",
        ua.CallResponse,
        target=lambda item: item.ObjectId,
        describe=lambda item: f"call {item.MethodId.to_string()}",
        perform=call,
        failure=ua.CallMethodResult,
    ),
}

_FAULTS = {
    Verdict.BUSY: (_Codes.BadResourceUnavailable, "the valve has a busy fault"),
    Verdict.IGNORE: (_Codes.BadNoCommunication, "the valve has a silence fault"),
}


class Requests:
    def __init__(self, space: PlantSpace) -> None:
        self.space, self.link = space, space.readings.link
        self._waiting: set[asyncio.Task[None]] = set()

    async def serve(self, service: Service, items: Sequence[Any], peer: str, reply: Callable[[Any], None]) -> None:
        """Returns without waiting out any delay, so that the connection goes on to its next request."""
        if not items:
            raise ua.UaStatusCodeError(_Codes.BadNothingToDo)
        request = _Request(self, service, items, peer)
        groups: dict[Valve | None, list[int]] = defaultdict(list)
        for index, item in enumerate(items):
            groups[self._troubled_valve(service, item)].append(index)
        late = {v: groups.pop(v) for v in list(groups) if v and self.link.trouble(v).delay}
        if late and len(self._waiting) >= MAX_WAITING:
            self.link.log(peer, None, service.describe(items[0]), f"{MAX_WAITING} delayed requests are already waiting")
            raise ua.UaStatusCodeError(_Codes.BadTooManyOperations)
        for valve, indexes in groups.items():
            await request.carry_out(valve, indexes)
        if late:
            task = asyncio.create_task(request.finish(late, reply))
            self._waiting.add(task)
            task.add_done_callback(self._waiting.discard)
        else:
            await request.finish(late, reply)

    def _troubled_valve(self, service: Service, item: Any) -> Valve | None:
        """Names, ranges and types are the server's own to tell, so reading them never involves the valve."""
        found = self.space.member(service.target(item))
        if not found or self.link.protocol not in found[0].troubles:
            return None
        is_static = service.perform is _read and not self.space.signal(item.NodeId, item.AttributeId)
        return None if is_static else found[0]

    def log(self, peer: str, nodeid: ua.NodeId, request: str, why: str) -> None:
        found = self.space.member(nodeid)
        self.link.log(peer, found[0] if found else None, request, why)

    async def stop(self) -> None:
        for task in self._waiting:
            task.cancel()
        await asyncio.gather(*self._waiting, return_exceptions=True)


class _Request:
    def __init__(self, requests: Requests, service: Service, items: Sequence[Any], peer: str) -> None:
        self._requests, self._service, self._items, self._peer = requests, service, items, peer
        self._results: list[Any] = [None] * len(items)
        self._answered = False

    async def carry_out(self, valve: Valve | None, indexes: list[int]) -> None:
        verdict = await self._requests.link.admit([valve] if valve else [])
        self._answered |= verdict in (Verdict.SERVE, Verdict.BUSY)
        for count, index in enumerate(indexes, 1):
            self._results[index] = await self._result(self._items[index], verdict)
            if count % _ITEMS_PER_TURN == 0:
                await asyncio.sleep(0)

    async def _result(self, item: Any, verdict: Verdict) -> Any:
        service = self._service
        try:
            if verdict in _FAULTS:
                raise Refused(*_FAULTS[verdict])
            result = await service.perform(self._requests.space, item, self._peer)
        except Refused as refusal:
            self._requests.log(self._peer, service.target(item), service.describe(item), str(refusal))
            result = service.failure(ua.StatusCode(refusal.status))
        return service.failure(ua.StatusCode(_Codes.BadTimeout)) if verdict is Verdict.DROP_REPLY else result

    async def finish(self, late: dict[Valve, list[int]], reply: Callable[[Any], None]) -> None:
        if late:
            await asyncio.gather(*(self.carry_out(valve, indexes) for valve, indexes in late.items()))
        if self._answered:
            reply(self._service.response(Results=self._results))
