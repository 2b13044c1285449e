"""The address space: asyncua stores the standard nodes, and the plant's are never stored at all."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from asyncua import ua
from asyncua.server.address_space import AddressSpace, NodeData, ViewService

from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import Point
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.opcua.datatypes import DATA_TYPES
from valvetwin.protocols.opcua.nodes import NAMESPACE_INDEX, PlantNodes

_RECENT_NODES = 256
"""Clients ask about a node several times running. Keeping more would only lengthen garbage collections."""


class PlantSpace(AddressSpace):
    def __init__(self, live: LivePlant) -> None:
        super().__init__()
        self.live = live
        self._plant_nodes = PlantNodes(live.plant)
        self._make = lru_cache(_RECENT_NODES)(self._plant_nodes.make)

    def list_valves(self) -> None:
        """Put the valves in the Objects folder, once the standard nodes are loaded."""
        self[ua.NodeId(ua.ObjectIds.ObjectsFolder)].references += self._plant_nodes.valve_references()

    def point(self, nodeid: ua.NodeId, attribute: int) -> tuple[Valve, Point] | None:
        """The point whose value this is, if it is one."""
        identifier = _plant_identifier(nodeid)
        return self._plant_nodes.point(identifier) if identifier and attribute == ua.AttributeIds.Value else None

    def source_time(self) -> datetime:
        """A paused plant takes no new frames, but writes still change its values."""
        return datetime.now(UTC) if self.live.paused else self.live.frame.taken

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
        if found := self.point(nodeid, attr):
            valve, point = found
            data_type = DATA_TYPES[point.type]
            value = ua.Variant(data_type.cast(self.live.read(valve, point.name)), data_type.variant)
            return ua.DataValue(value, SourceTimestamp=self.source_time(), ServerTimestamp=datetime.now(UTC))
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
