import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from asyncua import Client
from pymodbus.client import ModbusTcpClient

from tests.support import wait_for
from valvetwin import InputError, WriteRefused

pytest_plugins = ["pytester"]

ONE = {"valves": [{"tag": "FV-101"}]}
pytestmark = pytest.mark.valvetwin(ONE, lockstep=True)


@pytest.mark.valvetwin(protocols="modbus")
def test_modbus_client_in_lock_step(served_plant):
    assert list(served_plant.ports) == ["modbus"]
    with ModbusTcpClient(served_plant.host, port=served_plant.ports["modbus"], timeout=60) as client:
        client.write_registers(0, client.convert_to_registers(60.0, client.DATATYPE.FLOAT32))
        assert (served_plant.time, served_plant.read("FV-101", "setpoint")) == (0, 60)
        served_plant.advance(20)
        words = client.read_holding_registers(2, count=2).registers
        assert client.convert_from_registers(words, client.DATATYPE.FLOAT32) == pytest.approx(60, abs=1)
        assert client.write_registers(2, words).isError()
    assert (served_plant.time, len(served_plant.refusals)) == (20, 1)


@pytest.mark.valvetwin(protocols=["opcua"])
async def test_opcua_client_sees_an_air_failure(served_plant, tmp_path):
    async with Client(served_plant.addresses["opcua"], timeout=60) as client:
        travel = client.get_node("ns=2;s=FV-101.travel")
        await client.get_node("ns=2;s=FV-101.setpoint").write_value(60.0)
        served_plant.inject("FV-101", "supply-loss")
        served_plant.advance(120)
        assert await travel.read_value() < 1
        served_plant.clear("FV-101")
        served_plant.advance(60)
        assert await travel.read_value() == pytest.approx(60, abs=1)
    assert not (tmp_path / "data").exists()


def test_clock_runs_by_itself_while_threads_call(serve_plant):
    plant = serve_plant(ONE, protocols=[], speed=50)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: plant.write("FV-101", "setpoint", 40), range(20)))
    wait_for(lambda: abs(plant.read("FV-101", "travel") - 40) < 1)
    with pytest.raises(WriteRefused):
        plant.write("FV-101", "travel", 1)


def test_closing_frees_every_port_and_the_thread(serve_plant):
    plant = serve_plant(protocols=["modbus", "opcua", "hart", "mqtt", "http"])
    assert len(set(plant.ports.values())) == 5
    with socket.create_connection((plant.host, plant.ports["modbus"])):
        plant.close()
    for port in plant.ports.values():
        socket.create_server((plant.host, port)).close()
    assert "valvetwin" not in [thread.name for thread in threading.enumerate()]
    with pytest.raises(RuntimeError, match="has stopped"):
        plant.advance(1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"protocols": "modbsu"}, "did you mean 'modbus'"),
        ({"lock_step": True}, "did you mean 'lockstep'"),
        ({"protocols": "hart", "modbus_port": 0}, "has no effect"),
        ({"lockstep": True, "speed": 5}, "not both"),
    ],
)
def test_bad_option_is_named(serve_plant, options, message):
    with pytest.raises(InputError, match=message):
        serve_plant(ONE, **options)


def test_run_that_does_not_use_it_loads_nothing_heavy(pytester):
    pytester.makepyfile("""
        import sys, valvetwin
        def test_light():
            assert "valvetwin.pytest_plugin" in sys.modules
            assert not {"numpy", "numba", "pydantic", "typer", "pint"} & set(sys.modules)
    """)
    pytester.runpytest_subprocess().assert_outcomes(passed=1)


def test_file_beside_the_test_is_served_under_xdist(pytester):
    folder = pytester.mkdir("suite")
    (folder / "valves.csv").write_text("Tag\nXV-7\n", encoding="utf-8")
    pytester.makepyfile(
        **{
            "suite/test_it": """
        import pytest
        @pytest.mark.parametrize("n", range(2))
        @pytest.mark.valvetwin("valves.csv", protocols="modbus")
        def test_served(served_plant, n):
            assert served_plant.tags == ["XV-7"] and served_plant.ports["modbus"]
        """
        }
    )
    pytester.runpytest_subprocess("-n2", "--strict-markers").assert_outcomes(passed=2)
