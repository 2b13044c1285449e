"""A valve's nodes, each made from the point table when a client asks about it."""

from dataclasses import dataclass
from typing import Any

from asyncua import ua
from asyncua.server.address_space import AttributeValue, NodeData

from valvetwin.emulator.live import TICK
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import POINTS, Point, Type
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.opcua.datatypes import DATA_TYPES, engineering_units

NAMESPACE = "urn:valvetwin"
NAMESPACE_INDEX = 2

_Ids = ua.ObjectIds
_READ, _READ_WRITE = 1, 3


@dataclass(frozen=True)
class _Heading:
    """What a reference says about the node at its far end."""

    nodeid: ua.NodeId
    name: ua.QualifiedName
    node_class: ua.NodeClass
    type_definition: int = _Ids.Null

    def reference(self, kind: int, forward: bool = True) -> ua.ReferenceDescription:
        label, definition = ua.LocalizedText(self.name.Name), ua.NodeId(self.type_definition)
        return ua.ReferenceDescription(
            ua.NodeId(kind), forward, self.nodeid, self.name, label, self.node_class, definition
        )


_OBJECTS = _Heading(ua.NodeId(_Ids.ObjectsFolder), ua.QualifiedName("Objects"), ua.NodeClass.Object, _Ids.FolderType)


class PlantNodes:
    """Identifiers are `tag`, `tag.point` and `tag.point/Property`. No tag holds a slash, so these never clash."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def point(self, identifier: str) -> tuple[Valve, Point] | None:
        tag, _, name = identifier.rpartition(".")
        return (self._plant[tag], POINTS[name]) if name in POINTS and tag in self._plant else None

    def valve_references(self) -> list[ua.ReferenceDescription]:
        """From the Objects folder to each valve."""
        return [self._valve_heading(valve).reference(_Ids.Organizes) for valve in self._plant]

    def make(self, identifier: str) -> NodeData | None:
        owner, slash, name = identifier.partition("/")
        found = self.point(owner)
        if found and not slash:
            return self._point_node(*found)
        if found and name in self._properties(*found):
            return self._property_node(*found, name)
        if owner in self._plant and identifier == self._valve_heading(self._plant[owner]).nodeid.Identifier:
            return self._valve_node(self._plant[owner])
        return None

    def _valve_heading(self, valve: Valve) -> _Heading:
        identifier = valve.tag + "/" if self.point(valve.tag) else valve.tag  # a valve tagged like another's point
        name = ua.QualifiedName(valve.tag, NAMESPACE_INDEX)
        return _Heading(ua.NodeId(identifier, NAMESPACE_INDEX), name, ua.NodeClass.Object, _Ids.BaseObjectType)

    def _valve_node(self, valve: Valve) -> NodeData:
        node = _node(self._valve_heading(valve), valve.datasheet.description, _OBJECTS, _Ids.Organizes)
        _set(node, EventNotifier=ua.Variant(0, ua.VariantType.Byte))
        node.references += [_point_heading(valve, point).reference(_Ids.HasComponent) for point in POINTS.values()]
        return node

    def _point_node(self, valve: Valve, point: Point) -> NodeData:
        """It has no Value: that comes from the latest frame."""
        node = _node(_point_heading(valve, point), point.description, self._valve_heading(valve), _Ids.HasComponent)
        _set_variable(node, DATA_TYPES[point.type].variant.value, point.writable, 1000 * TICK)
        for name in self._properties(valve, point):
            node.references.append(_property_heading(valve, point, name).reference(_Ids.HasProperty))
        return node

    def _property_node(self, valve: Valve, point: Point, name: str) -> NodeData:
        data_type, value = self._properties(valve, point)[name]
        node = _node(_property_heading(valve, point, name), "", _point_heading(valve, point), _Ids.HasProperty)
        _set_variable(node, data_type, length=len(value) if isinstance(value, list) else None)
        _set(node, Value=ua.Variant(value))
        return node

    def _properties(self, valve: Valve, point: Point) -> dict[str, tuple[int, Any]]:
        """Each one's data type and value, by name."""
        if point.choices:
            return {"EnumStrings": (_Ids.LocalizedText, [ua.LocalizedText(choice) for choice in point.choices])}
        if point.type is not Type.ANALOG:
            return {}
        return {
            "EURange": (_Ids.Range, ua.Range(*valve.range(point.name))),
            "EngineeringUnits": (_Ids.EUInformation, engineering_units(point.kind, self._plant.units[point.name])),
        }


def _point_heading(valve: Valve, point: Point) -> _Heading:
    nodeid = ua.NodeId(f"{valve.tag}.{point.name}", NAMESPACE_INDEX)
    name = ua.QualifiedName(point.name, NAMESPACE_INDEX)
    return _Heading(nodeid, name, ua.NodeClass.Variable, DATA_TYPES[point.type].variable_type)


def _property_heading(valve: Valve, point: Point, name: str) -> _Heading:
    nodeid = ua.NodeId(f"{valve.tag}.{point.name}/{name}", NAMESPACE_INDEX)
    return _Heading(nodeid, ua.QualifiedName(name), ua.NodeClass.Variable, _Ids.PropertyType)


def _node(heading: _Heading, description: str, parent: _Heading, relation: int) -> NodeData:
    node = NodeData(heading.nodeid)
    _set(
        node,
        NodeId=ua.Variant(heading.nodeid, ua.VariantType.NodeId),
        NodeClass=ua.Variant(heading.node_class, ua.VariantType.Int32),
        BrowseName=ua.Variant(heading.name, ua.VariantType.QualifiedName),
        DisplayName=ua.Variant(ua.LocalizedText(heading.name.Name), ua.VariantType.LocalizedText),
        Description=ua.Variant(ua.LocalizedText(description), ua.VariantType.LocalizedText),
        WriteMask=ua.Variant(0, ua.VariantType.UInt32),
        UserWriteMask=ua.Variant(0, ua.VariantType.UInt32),
    )
    definition = _Heading(
        ua.NodeId(heading.type_definition),
        ua.QualifiedName(ua.ObjectIdNames[heading.type_definition]),
        ua.NodeClass.ObjectType if heading.node_class is ua.NodeClass.Object else ua.NodeClass.VariableType,
    )
    node.references = [parent.reference(relation, forward=False), definition.reference(_Ids.HasTypeDefinition)]
    return node


def _set_variable(
    node: NodeData, data_type: int, writable: bool = False, fastest_ms: float = 0.0, length: int | None = None
) -> None:
    access = ua.Variant(_READ_WRITE if writable else _READ, ua.VariantType.Byte)
    _set(
        node,
        DataType=ua.Variant(ua.NodeId(data_type), ua.VariantType.NodeId),
        ValueRank=ua.Variant(ua.ValueRank.OneDimension if length else ua.ValueRank.Scalar, ua.VariantType.Int32),
        ArrayDimensions=ua.Variant([length] if length else None, ua.VariantType.UInt32, is_array=True),
        AccessLevel=access,
        UserAccessLevel=access,
        MinimumSamplingInterval=ua.Variant(fastest_ms, ua.VariantType.Double),
        Historizing=ua.Variant(False, ua.VariantType.Boolean),
    )


def _set(node: NodeData, **attributes: ua.Variant) -> None:
    for name, value in attributes.items():
        node.attributes[ua.AttributeIds[name]] = AttributeValue(ua.DataValue(value))
