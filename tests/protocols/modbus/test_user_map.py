import struct
from pathlib import Path

import pytest

from tests.protocols.modbus.wire import exception, read, serving, write, write_one
from tests.support import PSI
from valvetwin.errors import InputError
from valvetwin.protocols.modbus import register_map

SAMPLES = Path(__file__).parents[2] / "samples"
SETPOINT = "address: 40001, tag: FV-1, point: setpoint"


@pytest.fixture
def load(live, tmp_path):
    def load(*rows):
        path = tmp_path / "map.yaml"
        path.write_text("addressing: 40001\nregisters:\n" + "".join(f"- {{{row}}}\n" for row in rows), encoding="utf-8")
        return register_map(live.plant, path)

    return load


@pytest.mark.parametrize("name", ["register-map-v1.yaml", "register-map-v1.csv"])
async def test_version_1_maps_are_served(live, name):
    async with serving(live, register_map(live.plant, SAMPLES / name)) as master:
        assert exception(await master.ask(write(0, "hHH", 13824, 0, 0x427A), unit=7)) is None
        assert (await master.ask(read(0, 6), unit=7))[2:] == struct.pack(">6H", 13824, 0, 0x427A, 0, 0, 500)
        assert exception(await master.ask(bytes.fromhex("05 0000 ff00"), unit=8)) is None
        refused = [write_one(3, 0), write_one(5, 1), read(6, 1), read(0, 1, 4)]
        assert [exception(await master.ask(pdu, unit=7)) for pdu in refused] == [2] * 4
        assert exception(await master.ask(read(0, 1), unit=1)) == 11
    assert [valve.read("setpoint") for valve in live.plant] == [50, 62.5, 90]


@pytest.mark.parametrize(
    ("keys", "data", "value"),
    [
        ("type: float32, order: ABCD", "4205 3333", 33.3),
        ("type: float32, order: CDAB", "3333 4205", 33.3),
        ("type: float32, order: BADC", "0542 3333", 33.3),
        ("type: float32, order: DCBA", "3333 0542", 33.3),
        ("type: int32, order: DCBA, factor: 0.001", "a086 0100", 100),
        ("type: int16, order: BADC", "3200", 50),
        ("type: int16, factor: 0.1, offset: 50", "fe0c", 0),
        ("type: int16, raw_range: 0-27648", "6c00", 100),
        ("type: int16, raw_range: 6400-32000", "1900", 0),
        ("type: int16, raw_range: 6400-32000, range: 100 to 0", "3200", 75),
    ],
)
async def test_a_value_is_written_and_read_in_its_coding(live, load, keys, data, value):
    data = bytes.fromhex(data)
    async with serving(live, load(f"{SETPOINT}, {keys}")) as master:
        assert exception(await master.ask(write(0, f"{len(data)}s", data))) is None
        assert (await master.ask(read(0, len(data) // 2)))[2:] == data
    assert live.plant["FV-1"].read("setpoint") == pytest.approx(value)


async def test_one_raw_value_out_of_range_refuses_the_whole_request(live, load):
    second = "address: 40002, tag: FV-2, point: setpoint, type: int16, raw_range: 0-1000, range: 0-50"
    async with serving(live, load(f"{SETPOINT}, type: int16", second)) as master:
        assert exception(await master.ask(write(0, "hh", 70, 1001))) == 3
    assert [valve.read("setpoint") for valve in live.plant] == [40] * 3


async def test_reads_saturate_and_convert_units(live, load):
    rows = [
        f"{SETPOINT}, type: int16, factor: 0.001",
        "address: 40002, tag: FV-1, point: setpoint, type: uint16, offset: 41",
        "address: 40003, tag: FV-1, point: pressure, type: float32, eng_unit: psia",
    ]
    async with serving(live, load(*rows)) as master:
        values = struct.unpack(">hHf", (await master.ask(read(0, 4)))[2:])
    assert values == pytest.approx((32767, 0, (live.plant["FV-1"].read_si("pressure") + 101325) / PSI))


async def test_bits_share_a_register_and_quality_has_its_own(live, load):
    async with live.held() as plant:
        plant["FV-1"].inject("travel-sensor-failure")
        plant.advance(30)
    rows = [
        "address: 30001, bit: 15, tag: FV-1, point: alerts.travel_sensor",
        "address: 30001, bit: 1, tag: FV-2, point: alerts.travel_sensor",
        "address: 30001, bit: 0, tag: FV-2, point: mode.auto",
        "address: 30002, tag: FV-1, point: travel.quality, type: uint16",
    ]
    async with serving(live, load(*rows)) as master:
        assert await master.ask(read(0, 2, 4)) == bytes.fromhex("04 04 8001 0002")


MISTAKES = {
    "address: 40002, tag: FV-2, point: travel, type: int16": "overlaps line 3: both use holding 1 (40002)",
    "address: 100, tag: FV-2, point: travel, type: int16": "not a 40001-style address",
    "address: 40000, tag: FV-2, point: travel, type: int16": "outside the holding table",
    "address: 30001, table: holding, tag: FV-2, point: travel, type: int16": "is in the input table",
    "address: 465536, tag: FV-2, point: travel, type: float32": "past the end",
    "address: 40010, tag: FV-9, point: travel, type: int16": "no valve 'FV-9'",
    "address: 40010, tag: FV-2, point: travle, type: int16": "did you mean 'travel'",
    "address: 40010, tag: FV-2, point: travel": "type: is missing",
    "address: 10001, tag: FV-2, point: travel, type: int16": "only bits",
    "address: 40010, tag: FV-2, point: travel, type: int16, scael: 2": "unknown key",
    "address: 40010, tag: FV-2, point: travel, type: int16, factor: 0": "cannot be zero",
    "address: 40010, tag: FV-2, point: travel, type: int16, factor: nan": "not a number",
    "address: 40010, tag: FV-2, point: travel, type: int16, raw_range: 0-65535": "does not fit int16",
    "address: 40010, tag: FV-2, point: flow, type: int16, raw_range: 0-27648": "range: is missing",
    "address: 40010, tag: FV-2, point: flow, type: int16, eng_unit: psi": "not a unit of flow",
    "address: 40010, tag: FV-2, point: travel, type: int16, access: read-write": "travel is read-only",
}


def test_every_mistake_is_reported_at_once_by_line(load):
    with pytest.raises(InputError) as caught:
        load(f"{SETPOINT}, type: float32", *MISTAKES)
    for line, (message, expected) in enumerate(zip(str(caught.value).splitlines(), MISTAKES.values(), strict=True), 4):
        assert f"map.yaml:{line}: " in message
        assert expected in message


async def test_the_style_of_address_is_never_guessed(live, tmp_path):
    path = tmp_path / "map.csv"
    path.write_text("Register;Table;Tag;Point;Data type;Scale\n40001;holding;FV-1;setpoint;int16;0,1\n", "utf-8")
    with pytest.raises(InputError, match="--modbus-addressing"):
        register_map(live.plant, path)
    for style, address in [("0-based", 40001), ("1-based", 40000), ("40001", 0)]:
        async with serving(live, register_map(live.plant, path, style)) as master:
            assert (await master.ask(read(address, 1)))[2:] == struct.pack(">h", 400)
    with pytest.raises(InputError, match="its addressing is 40001"):
        register_map(live.plant, SAMPLES / "register-map-v1.csv", "0-based")


def test_an_unknown_column_is_not_skipped(live, tmp_path):
    path = tmp_path / "map.csv"
    path.write_text("address,tag,point,type,multiplier,notes\n40001,FV-1,setpoint,int16,10,x\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"unknown column 'multiplier'[^\n]*$"):
        register_map(live.plant, path, "40001")
