"""The status bits, and the communication faults."""

from tests.protocols.hart.host import SECONDARY, Host, write
from valvetwin.emulator.alerts import active_alerts
from valvetwin.protocols.link import Link


async def test_each_master_is_told_of_a_cold_start_once_and_again_after_a_reset():
    host = Host()
    for _ in range(2):
        assert [await host.status(), await host.status(), await host.status(SECONDARY)] == [0x20, 0, 0x20]
        await host.ask(42)


async def test_settings_written_on_other_protocols_count_and_each_master_clears_its_own_flag():
    host = Host()
    modbus = Link(host.live, "modbus")
    for point, value in [("setpoint", 50), ("cutoff_low", 3), ("cutoff_low", 3), ("cutoff_low", 4)]:
        await modbus.write([(host.valve, point, value)], "plc")
    await host.ask(19, b"abc")
    assert await host.changes() == 3
    assert await host.ask(38, b"\0\3") == (0, b"\0\3")
    assert (await host.status() & 0x40, await host.status(SECONDARY) & 0x40) == (0, 0x40)


async def test_manual_shows_as_function_check():
    host = Host()
    host.valve.write("mode", "manual")
    await host.advance(0.2)
    assert (await host.ask(0))[1][16] == 0x20


async def test_a_failed_sensor_shows_in_every_status_and_is_acknowledged_by_master():
    host = Host()
    host.valve.inject("travel-sensor-failure")
    await host.advance(30)
    assert await host.unpack(">B7xB7xB4x", 9, b"\0\1") == (0x0A, 0xC0, 0x00)
    _, status = await host.ask(48)
    assert "travel_sensor" in [alert.name for alert in active_alerts(int.from_bytes(status[:6], "little"))]
    assert await host.status() & 0x90 == 0x90
    await host.ask(48, status)
    assert (await host.status() & 0x10, await host.status(SECONDARY) & 0x10) == (0, 0x10)


async def test_silence_and_busy_stop_a_write_and_spare_the_other_valve():
    for fault, answer in [("hart-silence", None), ("hart-busy", (32, b""))]:
        host = Host(count=2)
        host.valve.inject(fault)
        assert (await host.ask(79, write(60)), host.valve.read("setpoint")) == (answer, 40)
        assert (await host.ask(79, write(60), b"\x81"))[0] == 0


async def test_a_dropped_reply_is_of_a_write_that_was_carried_out():
    host = Host()
    host.valve.inject("hart-drop", "100 %")
    assert (await host.ask(79, write(60)), host.valve.read("setpoint")) == (None, 60)


async def test_frozen_values_look_good_while_writes_act():
    host = Host()
    host.valve.inject("hart-frozen")
    await host.ask(79, write(60))
    assert (await host.unpack(">4xfB4x", 9, b"\0"), host.valve.read("setpoint")) == ((40, 0xC0), 60)
