"""The nodes of the valves and of their types, each made from the model when a client asks about it."""

from dataclasses import dataclass
from typing import Any

from asyncua import ua
from asyncua.server.address_space import AttributeValue, NodeData

from valvetwin.emulator.live import TICK
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import POINTS
from valvetwin.emulator.valve import Valve
from valvetwin.errors import UnknownName
from valvetwin.protocols.opcua.model import EVENT_TYPE, MEMBERS, NAMESPACE_INDEX, TYPES, VALVE_TYPE, Member

_Ids = ua.ObjectIds
_READ, _READ_WRITE = 1, 3
_SUBSCRIBE_TO_EVENTS = 1
_MOST_SEARCHED = 50
"""Looking for the nearest of more tags than this would slow a client that polls many wrong ones."""


@dataclass(frozen=True)
class _Heading:
    """What a reference says about the node at its far end."""

    nodeid: ua.NodeId
    name: ua.QualifiedName
    node_class: ua.NodeClass
    definition: "_Heading | None" = None

    def reference(self, kind: int, forward: bool = True) -> ua.ReferenceDescription:
        label, definition = ua.LocalizedText(self.name.Name), self.definition.nodeid if self.definition else ua.NodeId()
        return ua.ReferenceDescription(
            ua.NodeId(kind), forward, self.nodeid, self.name, label, self.node_class, definition
        )


def _standard_type(number: int, node_class: ua.NodeClass = ua.NodeClass.ObjectType) -> _Heading:
    return _Heading(ua.NodeId(number), ua.QualifiedName(ua.ObjectIdNames[number]), node_class)


def _standard_object(number: int, name: str, definition: int) -> _Heading:
    return _Heading(ua.NodeId(number), ua.QualifiedName(name), ua.NodeClass.Object, _standard_type(definition))


def _own_type(identifier: str) -> _Heading:
    name = ua.QualifiedName(identifier.lstrip("/"), NAMESPACE_INDEX)
    return _Heading(ua.NodeId(identifier, NAMESPACE_INDEX), name, ua.NodeClass.ObjectType)


_OBJECTS = _standard_object(_Ids.ObjectsFolder, "Objects", _Ids.FolderType)
_SERVER = _standard_object(_Ids.Server, "Server", _Ids.ServerType)
_MANDATORY = _standard_object(_Ids.ModellingRule_Mandatory, "Mandatory", _Ids.ModellingRuleType)


class PlantNodes:
    """A node's identifier is a tag or a type's name, and then a member's suffix. No tag holds a slash."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def find(self, identifier: str) -> tuple[Valve, Member] | None:
        head = identifier.partition("/")[0]
        for tag in head.rpartition(".")[0], head:
            suffix = identifier[len(tag) :]
            if tag in self._plant and suffix in MEMBERS:
                return self._plant[tag], MEMBERS[suffix]
        if head in self._plant and identifier == self.object_id(self._plant[head]).Identifier:
            return self._plant[head], MEMBERS[""]
        return None

    def object_id(self, valve: Valve) -> ua.NodeId:
        other, _, name = valve.tag.rpartition(".")
        like_a_point = name in POINTS and other in self._plant
        return ua.NodeId(valve.tag + "/" * like_a_point, NAMESPACE_INDEX)

    def why_unknown(self, identifier: str) -> str:
        tag, dot, name = identifier.rpartition(".")
        if tag in self._plant:
            return str(UnknownName("point", name[:100], POINTS))
        if not dot:
            return "there is no such node; a point's id is TAG.point"
        if len(self._plant) > _MOST_SEARCHED:
            return f"there is no valve {tag!r}"
        return str(UnknownName("valve", tag[:100], (valve.tag for valve in self._plant)))

    def references_from_standard_nodes(self) -> dict[int, list[ua.ReferenceDescription]]:
        valves = [self._heading(valve, MEMBERS[""]) for valve in self._plant]
        return {
            _Ids.ObjectsFolder: [valve.reference(_Ids.Organizes) for valve in valves],
            _Ids.Server: [valve.reference(_Ids.HasNotifier) for valve in valves],
            **{base: [_own_type(name).reference(_Ids.HasSubtype)] for name, (base, _) in TYPES.items()},
        }

    def make(self, identifier: str) -> NodeData | None:
        if found := self.find(identifier):
            return self._node(*found, MEMBERS)
        for name, (_, members) in TYPES.items():
            if identifier.startswith(name) and (member := members.get(identifier.removeprefix(name))):
                return self._node(name, member, members)
        return None

    def _heading(self, owner: Valve | str, member: Member) -> _Heading:
        """`owner` is a valve, or the identifier of a type."""
        if not member.suffix:
            if isinstance(owner, str):
                return _own_type(owner)
            name = ua.QualifiedName(owner.tag, NAMESPACE_INDEX)
            return _Heading(self.object_id(owner), name, ua.NodeClass.Object, _own_type(VALVE_TYPE))
        nodeid = ua.NodeId((owner if isinstance(owner, str) else owner.tag) + member.suffix, NAMESPACE_INDEX)
        if member.method:
            return _Heading(nodeid, member.name, ua.NodeClass.Method)
        definition = _standard_type(member.variable_type, ua.NodeClass.VariableType)
        return _Heading(nodeid, member.name, ua.NodeClass.Variable, definition)

    def _node(self, owner: Valve | str, member: Member, members: dict[str, Member]) -> NodeData:
        heading = self._heading(owner, member)
        node = _blank(
            heading, member.description if member.suffix or isinstance(owner, str) else owner.datasheet.description
        )
        if member.suffix:
            node.references.append(self._heading(owner, members[member.parent]).reference(member.relation, False))
            self._fill_member(node, owner, member)
        elif isinstance(owner, str):
            _fill_type(node, owner)
        else:
            _set(node, EventNotifier=ua.Variant(_SUBSCRIBE_TO_EVENTS, ua.VariantType.Byte))
            node.references += [_OBJECTS.reference(_Ids.Organizes, False), _SERVER.reference(_Ids.HasNotifier, False)]
        if heading.definition:
            node.references.append(heading.definition.reference(_Ids.HasTypeDefinition))
        node.references += [self._heading(owner, child).reference(child.relation) for child in member.children]
        return node

    def _fill_member(self, node: NodeData, owner: Valve | str, member: Member) -> None:
        """A valve's signal gets no Value: that comes from the latest frame."""
        valve = None if isinstance(owner, str) else owner
        if valve is None:
            node.references.append(_MANDATORY.reference(_Ids.HasModellingRule))
        if member.method:
            _set(node, Executable=ua.Variant(True), UserExecutable=ua.Variant(True))
            return
        value: Any = member.value_of(valve) if member.value_of and valve else member.value
        writable = bool(valve and member.signal and member.signal.writable)
        length = len(value) if isinstance(value, list) else None
        _set_variable(node, member.data_type, writable, 1000 * TICK if member.signal else 0.0, length)
        if not (valve and member.signal):
            _set(node, Value=ua.Variant(value))


def _fill_type(node: NodeData, identifier: str) -> None:
    _set(node, IsAbstract=ua.Variant(False))
    node.references.append(_standard_type(TYPES[identifier][0]).reference(_Ids.HasSubtype, False))
    if identifier == VALVE_TYPE:
        node.references.append(_own_type(EVENT_TYPE).reference(_Ids.GeneratesEvent))


def _blank(heading: _Heading, description: str) -> NodeData:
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
