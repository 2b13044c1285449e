"""mbpoll, which is built on libmodbus, as the master."""

import asyncio
import re
import subprocess

import pytest

from tests.protocols.modbus.wire import serving, valves
from tests.support import eventually, need, running


@pytest.fixture
async def mbpoll():
    program = need("mbpoll")
    async with running(valves(2), speed=20) as live, serving(live) as master:

        async def run(options, *values):
            command = [program, "-p", str(master.server.port), "-0", "-1", "-B", "-o", "10", *options.split()]
            command += ["127.0.0.1", *values]
            return await asyncio.to_thread(subprocess.run, command, capture_output=True, encoding="utf-8", timeout=60)

        yield run


def readings(result):
    assert result.returncode == 0, result.stderr
    return [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", result.stdout, re.MULTILINE)]


async def test_a_setpoint_fills_the_case_and_moves_only_that_stem(mbpoll):
    _, _, pressure_before = readings(await mbpoll("-t 4:float -r 100 -c 3"))
    assert (await mbpoll("-t 4:float -r 100", "72.5")).returncode == 0

    async def arrived():
        setpoint, travel, pressure = readings(await mbpoll("-t 3:float -r 100 -c 3"))
        return setpoint == 72.5 and abs(travel - 72.5) < 0.5 and pressure > pressure_before

    await eventually(arrived)
    assert readings(await mbpoll("-t 4:float -r 0 -c 2")) == pytest.approx([40, 40], abs=1)


async def test_the_mode_is_written_as_one_register(mbpoll):
    assert (await mbpoll("-t 4 -r 11", "1")).returncode == 0
    assert readings(await mbpoll("-t 4 -r 11")) == [1]


@pytest.mark.parametrize(
    ("options", "value", "message"),
    [
        ("-t 4:float -r 0", "150", "Illegal data value"),
        ("-t 4:float -r 2", "50", "Illegal data address"),
        ("-t 4 -r 0", "17000", "Illegal data address"),
        ("-t 4:float -r 14", "50", "Illegal function"),
        ("-a 9 -t 4:float -r 0", "50", "Target device failed to respond"),
    ],
)
async def test_a_refusal_is_understood(mbpoll, options, value, message):
    assert message in (await mbpoll(options, value)).stderr
    assert readings(await mbpoll("-t 4:float -r 0")) == [40]
