"""The address space: asyncua stores the standard nodes, and the plant's are never stored at all."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from asyncua import ua
from asyncua.server.address_space import AddressSpace, NodeData, ViewService

from valvetwin.emulator.valve import Valve
from valvetwin.protocols.opcua.model import NAMESPACE_INDEX, Member
from valvetwin.protocols.opcua.nodes import PlantNodes
from valvetwin.protocols.opcua.signals import BAD, Readings, Signal

_RECENT_NODES = 256
"""Clients ask about a node several times running. Keeping more would only lengthen garbage collections."""


class PlantSpace(AddressSpace):
    def __init__(self, readings: Readings) -> None:
        super().__init__()
        self.readings = readings
        self._plant_nodes = PlantNodes(readings.link.plant)
        self._make = lru_cache(_RECENT_NODES)(self._plant_nodes.make)

    def attach(self) -> None:
        """Hang the valves and their types on the standard nodes, once those are loaded."""
        for standard, references in self._plant_nodes.references_from_standard_nodes().items():
            self[ua.NodeId(standard)].references += references

    def object_id(self, valve: Valve) -> ua.NodeId:
        return self._plant_nodes.object_id(valve)

    def member(self, nodeid: ua.NodeId) -> tuple[Valve, Member] | None:
        """The valve that a node belongs to, and which of its nodes it is."""
        identifier = _plant_identifier(nodeid)
        return self._plant_nodes.find(identifier) if identifier else None

    def signal(self, nodeid: ua.NodeId, attribute: int) -> tuple[Valve, Signal] | None:
        """The changing value that this is, if it is one."""
        found = self.member(nodeid) if attribute == ua.AttributeIds.Value else None
        return (found[0], found[1].signal) if found and found[1].signal else None

    def why_unknown(self, nodeid: ua.NodeId) -> str:
        if identifier := _plant_identifier(nodeid):
            return self._plant_nodes.why_unknown(identifier)
        return f"there is no such node; a point's id is ns={NAMESPACE_INDEX};s=TAG.point"

    def get(self, nodeid: ua.NodeId) -> NodeData | None:
        identifier = _plant_identifier(nodeid)
        return self._make(identifier) if identifier else self._nodes.get(nodeid)

    def __getitem__(self, nodeid: ua.NodeId) -> NodeData:
        if (node := self.get(nodeid)) is None:
            raise KeyError(nodeid)
        return node

    def __contains__(self, nodeid: ua.NodeId) -> bool:
        return self.get(nodeid) is not None

    def read_attribute_value(self, nodeid: ua.NodeId, attr: ua.AttributeIds) -> ua.DataValue:
        if found := self.signal(nodeid, attr):
            (valve, signal), now = found, datetime.now(UTC)
            value, status = self.readings.read(valve, signal)
            variant = ua.Variant() if status & BAD else ua.Variant(signal.type.cast(value), signal.type.variant)
            taken = self.readings.source_time(valve, now)
            return ua.DataValue(variant, ua.StatusCode(status), SourceTimestamp=taken, ServerTimestamp=now)
        if not _plant_identifier(nodeid) or (node := self.get(nodeid)) is None:
            return super().read_attribute_value(nodeid, attr)
        if (attribute := node.attributes.get(attr)) and attribute.value:
            return attribute.value
        return ua.DataValue(StatusCode=ua.StatusCode(ua.StatusCodes.BadAttributeIdInvalid))

    def add_datachange_callback(
        self, nodeid: ua.NodeId, attr: ua.AttributeIds, callback: Callable[..., Any]
    ) -> tuple[ua.StatusCode, int]:
        """Points' values are sampled, and nothing else in the plant's nodes changes, so they keep no callback."""
        if not _plant_identifier(nodeid):
            return super().add_datachange_callback(nodeid, attr, callback)
        self._datachange_callback_counter += 1
        return self.read_attribute_value(nodeid, attr).StatusCode or ua.StatusCode(), self._datachange_callback_counter


class Views(ViewService):
    """asyncua walks the tree of reference types for every reference, which is slow in a folder of 1,000 valves."""

    def __init__(self, space: PlantSpace) -> None:
        super().__init__(space)
        walk = ViewService(space)._get_sub_ref
        self._subtypes = lru_cache(lambda kind: frozenset(walk(kind)))

    def _suitable_reftype(self, ref1: ua.NodeId, ref2: ua.NodeId, subtypes: bool) -> bool:
        return ref1 == ref2 or ref1.is_null() or (subtypes and ref2 in self._subtypes(ref1))


def _plant_identifier(nodeid: ua.NodeId) -> str | None:
    identifier = nodeid.Identifier
    return identifier if nodeid.NamespaceIndex == NAMESPACE_INDEX and isinstance(identifier, str) else None
