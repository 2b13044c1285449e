import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.protocols.modbus.wire import valves
from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.link import Link
from valvetwin.protocols.modbus import reading
from valvetwin.protocols.modbus.addresses import Table
from valvetwin.protocols.modbus.layout import DefaultMap
from valvetwin.protocols.modbus.reading import Plans, Reading
from valvetwin.protocols.modbus.requests import Refused, Span


@pytest.fixture(scope="module")
def link():
    return Link(LivePlant(valves(603)), "modbus")


@pytest.fixture(scope="module")
def plans(link):
    return Plans(DefaultMap(link.plant.valves))


def read(plans, link, unit, start, count):
    asked = Reading(plans, link, unit, Span(Table.HOLDING, range(start, start + count)))
    asked.check_mapped()
    return asked.read()


@given(
    unit=st.sampled_from([1, 2]),
    start=st.integers(0, 175),
    count=st.integers(1, 125),
    odd=st.sampled_from([0.0, -3.0, 7e4, 1e39, math.inf, math.nan]),
    column=st.integers(0, 8),
)
def test_a_block_reads_as_its_registers_do_one_by_one(link, plans, unit, start, count, odd, column):
    values = link.live.frame.values
    values[:] = link.plant.read_all()
    values[:, 0] = range(len(values))
    values[1::2, column] = odd
    expected = b""
    for address in range(start, start + count):
        (entry,) = plans.layout.find(unit, Table.HOLDING, address)
        expected += entry.slot.read(link.row(entry.valve))[2 * (address - entry.address) :][:2]
    assert read(plans, link, unit, start, count) == expected


def test_a_read_past_the_last_valve_is_refused_though_its_like_was_served(link, plans):
    assert len(read(plans, link, 2, 190, 20)) == 40
    with pytest.raises(Refused, match=r"nothing is mapped at .*300"):
        read(plans, link, 2, 290, 20)


def test_a_master_that_scans_every_address_fills_no_memory(link, monkeypatch):
    monkeypatch.setattr(reading, "MOST_PLANNED", 200)
    plans = Plans(DefaultMap(link.plant.valves))
    for start in range(100):
        read(plans, link, 1, start, 10)
    assert len(plans._plans) < 20
