import asyncio
import contextlib
import logging
import math
import socket

import pytest
from asyncua import Client, ua

from tests.protocols.opcua.clients import Heard, node
from tests.support import eventually, one_valve, running
from valvetwin import InputError
from valvetwin.emulator.points import MODES, POINTS, Type
from valvetwin.errors import Refusal
from valvetwin.protocols.opcua import OpcUaServer
from valvetwin.protocols.opcua.datatypes import DATA_TYPES
from valvetwin.protocols.opcua.writes import STATUSES

pytestmark = pytest.mark.asyncio(loop_scope="module")

V = ua.VariantType


async def test_every_type_and_refusal_has_its_opc_ua_form():
    assert set(DATA_TYPES) == set(Type)
    assert set(STATUSES) == set(Refusal)


async def test_every_point_is_browsable_from_objects_with_its_declared_type(client, live):
    assert await client.get_namespace_index("urn:valvetwin") == 2
    assert len([child for child in await client.nodes.objects.get_children() if child.nodeid.NamespaceIndex]) == 62
    valve = await client.nodes.objects.get_child("2:FV-101")
    for child, point in zip(await valve.get_variables(), POINTS.values(), strict=True):
        assert child.nodeid.Identifier == f"FV-101.{point.name}"
        assert await child.get_parent() == valve
        read = await child.read_data_value(raise_on_bad_status=False)
        assert read.StatusCode.name.lower().startswith(live.plant["FV-101"].quality(point.name))
        assert read.Value.Value == live.plant["FV-101"].read(point.name)
        assert read.Value.VariantType == await child.read_data_type_as_variant_type()
        assert (read.Value.VariantType == V.Double) == (point.type is Type.ANALOG)
        assert (ua.AccessLevel.CurrentWrite in await child.get_access_level()) == point.writable
        assert read.SourceTimestamp == live.frame.taken


async def test_a_tag_that_looks_like_a_point_keeps_its_own_nodes(client):
    travel = await client.nodes.objects.get_child(["2:FV-101.travel", "2:travel"])
    assert await travel.read_value() == pytest.approx(0, abs=1)
    assert await node(client, "FV-101.travel").read_value() == pytest.approx(40, abs=1)


async def test_points_carry_ranges_units_and_state_names(client, live):
    async def read(point, name):
        return await (await node(client, f"FV-101.{point}").get_child(f"0:{name}")).read_value()

    assert await read("travel", "EURange") == ua.Range(0, 100)
    assert await read("pressure", "EURange") == ua.Range(*live.plant["FV-101"].range("pressure"))
    assert (await read("travel", "EngineeringUnits")).UnitId == 20529
    assert (await read("flow", "EngineeringUnits")).UnitId == 5067080
    psi = await read("pressure", "EngineeringUnits")
    assert (psi.UnitId, psi.DisplayName.Text) == (20563, "psig")
    assert tuple(text.Text for text in await read("mode", "EnumStrings")) == MODES


@pytest.mark.parametrize("identifier", ["FV-9.travel", "FV-101.nope", "FV-101.flow/Nope", "FV-101/", "fv-101", "."])
async def test_unknown_nodes_are_unknown(client, identifier):
    with pytest.raises(ua.uaerrors.BadNodeIdUnknown):
        await node(client, identifier).read_value()


@pytest.mark.parametrize("kind", [V.Double, V.Float, V.Int64, V.Byte])
async def test_a_setpoint_of_any_number_type_reads_back_at_once(client, kind):
    await node(client, "FV-101.setpoint").write_value(62, kind)
    assert await node(client, "FV-101.setpoint").read_value() == 62


async def test_each_item_of_a_write_gets_its_own_status(client, live):
    live.plant["LV-2"].access.drive(10)
    bad = ua.DataValue(ua.Variant(5.0), ua.StatusCode(ua.StatusCodes.BadSensorFailure))
    cases = [
        ("FV-101.setpoint", 100.1, "BadOutOfRange"),
        ("FV-101.setpoint", -1.0, "BadOutOfRange"),
        ("FV-101.setpoint", math.nan, "BadOutOfRange"),
        ("LV-1.setpoint", 25.0, "Good"),
        ("FV-101.setpoint", "50", "BadTypeMismatch"),
        ("FV-101.setpoint", True, "BadTypeMismatch"),
        ("FV-101.setpoint", [50.0], "BadTypeMismatch"),
        ("FV-101.setpoint", None, "BadTypeMismatch"),
        ("FV-101.setpoint", bad, "BadWriteNotSupported"),
        ("FV-101.travel", 5.0, "BadNotWritable"),
        ("FV-101.travel/EURange", ua.Range(0, 1), "BadNotWritable"),
        ("FV-101.mode", 9, "BadOutOfRange"),
        ("FV-101.target", 5.0, "BadInvalidState"),
        ("LV-2.setpoint", 5.0, "BadResourceUnavailable"),
        ("FV-9.setpoint", 5.0, "BadNodeIdUnknown"),
    ]
    identifiers, values, expected = zip(*cases, strict=True)
    statuses = await client.write_values([node(client, i) for i in identifiers], values, raise_on_partial_error=False)
    assert tuple(status.name for status in statuses) == expected
    assert (live.plant["FV-101"].read("setpoint"), live.plant["LV-1"].read("setpoint")) == (40, 25)


async def test_clients_cannot_change_the_address_space(client):
    with pytest.raises(ua.uaerrors.BadUserAccessDenied):
        await client.nodes.objects.add_variable(2, "mine", 1.0)
    with pytest.raises(ua.uaerrors.BadUserAccessDenied):
        await client.delete_nodes([node(client, "FV-101")])
    with pytest.raises(ua.uaerrors.BadNotWritable):
        await client.nodes.namespace_array.write_value(["mine"])


async def test_there_is_no_admin(server):
    with pytest.raises(ua.uaerrors.BadIdentityTokenRejected):
        async with Client(server.address.replace("//", "//admin:x@"), timeout=60):
            pass


async def test_a_subscription_gets_each_first_value_and_then_only_changes(client, live):
    heard = Heard()
    subscription = await client.create_subscription(0, heard)
    names = [f"LV-{n}.setpoint" for n in range(1, 61)] + ["FV-101.mode", "FV-101.travel/EURange"]
    clock = client.get_node(ua.ObjectIds.Server_ServerStatus_CurrentTime)
    handles = await subscription.subscribe_data_change([*(node(client, name) for name in names), clock])
    await eventually(lambda: all(map(heard.of, [*names, clock.nodeid.Identifier])))
    await subscription.unsubscribe([handles[1], handles[-2]])
    await live.write([(live.plant["LV-2"], "setpoint", 9), (live.plant["FV-101"], "mode", "manual")])
    await eventually(lambda: heard.of("FV-101.mode") == [2, 1])
    await live.write([(live.plant["LV-1"], "setpoint", 12.5)])
    await eventually(lambda: heard.of("LV-1.setpoint") == [0, 12.5])
    assert heard.of("LV-2.setpoint") == heard.of("LV-3.setpoint") == [0]


async def test_a_dead_band_holds_back_small_changes(client, live):
    banded, plain = Heard(), Heard()
    setpoint = node(client, "FV-101.setpoint")
    await (await client.create_subscription(20, banded)).deadband_monitor(setpoint, 5, ua.DeadbandType.Percent)
    await (await client.create_subscription(20, plain)).subscribe_data_change(setpoint)
    for value in (43.0, 46.0):
        await setpoint.write_value(value)
        await eventually(lambda value=value: value in plain.of("FV-101.setpoint"))
    await eventually(lambda: banded.of("FV-101.setpoint") == [40, 46])


async def test_a_disabled_item_reports_the_present_value_when_enabled(client):
    heard = Heard()
    subscription = await client.create_subscription(20, heard)
    await subscription.subscribe_data_change(node(client, "FV-101.setpoint"))
    await eventually(lambda: heard)
    await subscription.set_monitoring_mode(ua.MonitoringMode.Disabled)
    await subscription.set_monitoring_mode(ua.MonitoringMode.Reporting)
    await eventually(lambda: heard.of("FV-101.setpoint") == [40, 40])


async def test_an_item_can_be_modified_to_its_own_sampling_interval(client, live):
    heard = Heard()
    subscription = await client.create_subscription(200, heard)
    handle = await subscription.subscribe_data_change(node(client, "FV-101.setpoint"))
    [result] = await subscription.modify_monitored_item(handle, 25, 10)
    assert (result.RevisedSamplingInterval, result.RevisedQueueSize) == (30, 10)
    await live.write([(live.plant["FV-101"], "setpoint", 41)])
    await eventually(lambda: heard.of("FV-101.setpoint") == [40, 41])


async def test_a_busy_port_gets_a_clear_message(live, caplog):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match=r"in use.*--opcua-port"):
        await OpcUaServer(live, "127.0.0.1", taken.getsockname()[1]).start()
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


async def test_a_client_follows_a_stroke_and_stop_leaves_nothing_running():
    async with running(one_valve()[0], speed=20) as live:
        server, heard = OpcUaServer(live, "localhost", 0), Heard()
        await server.start()
        client = Client(server.address, timeout=60, watchdog_intervall=60)
        await client.connect()
        subscription = await client.create_subscription(100, heard)
        await subscription.subscribe_data_change(node(client, "FV-101.travel"), queuesize=10, sampling_interval=20)
        await node(client, "FV-101.setpoint").write_value(70.0)
        await eventually(lambda: heard and abs(heard[-1][1] - 70) < 1)
        await server.stop()
        assert not server_tasks(of=live)
        with contextlib.suppress(Exception):
            await client.disconnect()
    with pytest.raises(ConnectionRefusedError):
        await asyncio.open_connection("127.0.0.1", server.port)


def server_tasks(of):
    """Tasks that still sample, publish or keep time for the plant `of`."""
    owners = [task.get_coro().cr_frame.f_locals.get("self") for task in asyncio.all_tasks()]
    spaces = [getattr(getattr(owner, "monitored_item_srv", owner), "aspace", None) for owner in owners]
    return [space for space in spaces if space and space.readings.link.live is of]
