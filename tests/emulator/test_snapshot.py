import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import one_valve
from valvetwin import InputError, Plant
from valvetwin.cli.common import load_plant

SAMPLE = Path(__file__).parents[1] / "samples" / "snapshot-v1.snapshot"
VALVES = [
    {"tag": "FV-1", "setpoint": 20},
    {"tag": "TV-2", "setpoint": 40, "process": {"type": "lag", "dead_time": "3 s"}},
]


def edited(path, change):
    """A copy of the sample, as another release might have written it."""
    with zipfile.ZipFile(SAMPLE) as source, zipfile.ZipFile(path, "w") as copy:
        contents = json.loads(source.read("snapshot.json"))
        state = dict(zip(contents["fields"], np.frombuffer(source.read("state")), strict=True))
        change(contents, state)
        copy.writestr("snapshot.json", json.dumps(contents | {"fields": list(state)}))
        copy.writestr("state", np.array(list(state.values())).tobytes())
        copy.writestr("delays", b"")
    return path


def test_a_saved_snapshot_has_the_same_future_to_the_last_bit_whatever_the_order_of_the_valves(tmp_path):
    plant, other = (Plant.from_dict({"valves": valves}) for valves in (VALVES, VALVES[::-1]))
    plant["FV-1"].inject("packing-friction", 4, ramp=20)
    plant["TV-2"].write("setpoint", 80)
    plant.advance(4.2345)
    plant.snapshot().save(tmp_path / "a")
    other.restore(str(tmp_path / "a"))
    for _ in range(10):
        plant.advance(0.7)
        other.advance(0.7)
        assert np.array_equal(plant.read_all(), other.read_all()[::-1])
    assert (other.time, other["FV-1"].faults) == (plant.time, plant["FV-1"].faults)


def test_every_kind_of_valve_and_the_demo_know_their_own_snapshots(tmp_path):
    presets = (Path(__file__).parents[2] / "valvetwin" / "emulator" / "presets").glob("*.yaml")
    assorted = Plant.from_dict({"valves": [{"tag": path.stem, "preset": path.stem} for path in presets]})
    for plant in (assorted, load_plant("demo")):
        plant.snapshot().save(tmp_path / "a")
        plant.advance(2)
        future = plant.read_all()
        plant.restore(tmp_path / "a")
        plant.advance(2)
        assert np.array_equal(plant.read_all(), future)


def test_version_1_still_opens():
    plant, valve = one_valve(setpoint=20, description="Renamed since")
    plant.restore(SAMPLE)
    assert (plant.time, valve.faults) == (30, {"packing-friction": 3})
    plant.advance(80)
    assert valve.read("travel") == pytest.approx(70, abs=1) and "obstruction" in valve.faults


def test_fields_and_datasheet_keys_may_come_and_go(tmp_path):
    def older(contents, state):
        del state["rate_limit_open"], contents["plant"]["valves"][0]["datasheet"]["packing"]["breakaway_ratio"]
        state["long_gone"] = 7.0

    plant, valve = one_valve(setpoint=20)
    valve.write("rate_limit_open", 5)
    plant.restore(edited(tmp_path / "a", older))
    assert (valve.read("rate_limit_open"), valve.read("setpoint")) == (0, 70)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"actuator": {"area": "150 in2"}}, "FV-101 has another actuator.area"),
        ({"positioner": "none"}, "another positioner"),
    ],
)
def test_another_plant_is_told_what_differs(keys, cause):
    with pytest.raises(InputError, match=cause):
        one_valve(setpoint=20, **keys)[0].restore(SAMPLE)


def test_a_later_version_and_a_missing_file_are_named(tmp_path):
    plant, _ = one_valve(setpoint=20)
    with pytest.raises(InputError, match="version 2; this valvetwin reads version 1"):
        plant.restore(edited(tmp_path / "a", lambda contents, _: contents.update({"valvetwin-snapshot": 2})))
    with pytest.raises(InputError, match="absent: cannot be read"):
        plant.restore(tmp_path / "absent")


def test_a_damaged_file_is_refused_and_changes_nothing_or_else_the_damage_was_harmless(tmp_path):
    plant, _ = one_valve(setpoint=20)
    plant.restore(SAMPLE)
    sound, data = plant.read_all(), SAMPLE.read_bytes()

    @settings(derandomize=True, deadline=None, max_examples=200)
    @given(st.integers(0, len(data) - 1), st.integers(1, 255), st.booleans())
    def damage(at, flip, cut):
        (tmp_path / "a").write_bytes(data[:at] + (b"" if cut else bytes([data[at] ^ flip]) + data[at + 1 :]))
        try:
            plant.restore(tmp_path / "a")
        except InputError as error:
            assert str(tmp_path) in str(error)
        else:
            assert not cut
        assert np.array_equal(plant.read_all(), sound)

    damage()
