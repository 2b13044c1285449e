import pytest
from asyncua import ua

from tests.protocols.opcua.clients import Heard, advance, inject, node
from tests.support import eventually
from valvetwin.emulator.alerts import ALERTS

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def tree(parent):
    return {(await child.read_browse_name()).Name: await tree(child) for child in await parent.get_children()}


async def test_a_valve_has_what_its_type_declares(client):
    declared = await client.nodes.base_object_type.get_child("2:ControlValveType")
    valve = node(client, "FV-101")
    assert await valve.read_type_definition() == declared.nodeid
    members = await tree(valve)
    assert members == await tree(declared)
    assert list(members["alerts"]) == [alert.name for alert in ALERTS]
    [argument] = await node(client, "FV-101/SetMode/InputArguments").read_value()
    assert (argument.Name, argument.DataType) == ("mode", ua.NodeId(ua.ObjectIds.UInt16))


async def test_a_failed_sensor_gives_a_bad_status_and_no_value(client, live):
    heard, travel = Heard(), node(client, "FV-101.travel")
    await (await client.create_subscription(20, heard)).deadband_monitor(travel, 500)
    await eventually(lambda: heard)
    await inject(live, "FV-101", "travel-sensor-failure")
    await advance(live, 30)
    read = await travel.read_data_value(raise_on_bad_status=False)
    assert (read.StatusCode.name, read.Value.Value) == ("BadSensorFailure", None)
    await eventually(lambda: heard.of("FV-101.travel")[1:] == [None])
    assert await node(client, "FV-101.alerts/travel_sensor").read_value() is True
    assert await node(client, "FV-101.alerts/low_supply").read_value() is False


async def test_the_setpoint_status_tells_a_quiet_master_from_out_of_service(client, live):
    for point, value, status in (
        ("watchdog_time", 1, "UncertainNoCommunicationLastUsableValue"),
        ("mode", 0, "BadOutOfService"),
    ):
        await node(client, f"FV-101.{point}").write_value(value)
        await advance(live, 3)
        read = await node(client, "FV-101.setpoint").read_data_value(raise_on_bad_status=False)
        assert (read.StatusCode.name, read.Value.Value) == (status, 40 if value else None)


async def test_an_alert_comes_and_goes_on_the_server_and_on_its_own_valve_only(client, live):
    everywhere, own, other = Heard(), Heard(), Heard()
    kind = await client.nodes.base_event_type.get_child("2:ValveAlertEventType")
    for heard, source in (everywhere, client.nodes.server), (own, node(client, "LV-1")), (other, node(client, "LV-2")):
        await (await client.create_subscription(20, heard)).subscribe_events(source, kind)

    def seen(heard):
        return [(event.Active, event.Severity) for event in heard.of("LV-1") if event.Alert == "travel_sensor"]

    await inject(live, "LV-1", "travel-sensor-failure")
    await advance(live, 30)
    await eventually(lambda: seen(own))
    live.plant["LV-1"].clear()
    await advance(live, 30)
    await eventually(lambda: seen(own) == seen(everywhere) == [(True, 900), (False, 900)])
    assert not other.of("LV-1")


async def test_methods_write_points(client, live):
    valve, twin = node(client, "FV-101"), live.plant["FV-101"]
    await valve.call_method("2:SetSetpoint", 70)
    await advance(live, 20)
    assert twin.read("total_travel") > 20
    await valve.call_method("2:ResetCounters")
    await valve.call_method(node(client, "/ControlValveType/SetMode").nodeid, 1)
    assert [twin.read(point) for point in ("setpoint", "total_travel", "mode")] == [pytest.approx(70, abs=0.1), 0, 1]


@pytest.mark.parametrize(
    ("method", "arguments", "status"),
    [
        ("FV-101/SetSetpoint", [101.0], "BadOutOfRange"),
        ("FV-101/SetSetpoint", ["50"], "BadInvalidArgument"),
        ("FV-101/SetSetpoint", [], "BadArgumentsMissing"),
        ("FV-101/ResetCounters", [1], "BadTooManyArguments"),
        ("LV-1/SetSetpoint", [50.0], "BadMethodInvalid"),
    ],
)
async def test_a_bad_call_is_refused_and_logged(client, live, method, arguments, status):
    logged = len(live.traffic.latest())
    with pytest.raises(getattr(ua.uaerrors, status)):
        await node(client, "FV-101").call_method(node(client, method).nodeid, *arguments)
    [entry] = live.traffic.latest()[logged:]
    assert entry.refused and (entry.tag, live.plant["FV-101"].read("setpoint")) == ("FV-101", 40)


async def test_the_log_names_the_client_and_its_mistake(client, live):
    await (await client.create_subscription(20, Heard())).subscribe_data_change([node(client, "FV-101.travle")])
    await client.read_attributes([node(client, "FV101.travel")])
    await client.write_values([node(client, "FV-101.setpoint")], ["50"], raise_on_partial_error=False)
    entries = live.traffic.latest()[-3:]
    for entry, hint in zip(entries, ["did you mean 'travel'", "no valve 'FV101'", "sent String"], strict=True):
        assert hint in entry.refused and entry.peer.startswith("127.0.0.1:")
