"""Files far past any real use, and awkward values that once escaped as tracebacks."""

from pathlib import Path

import pytest

from valvetwin.emulator.plantfile import MAX_VALVES, load_plant_file
from valvetwin.errors import InputError
from valvetwin.files.document import MAX_PROBLEMS, parse_document
from valvetwin.files.text import read_bytes
from valvetwin.scenarios.scoring.answer import fault_name
from valvetwin.sizing.study import study

SIZING = (Path(__file__).parents[1] / "samples" / "sizing-v1.yaml").read_text(encoding="utf-8")


def chain(links, shape):
    return "a0: &a0 x\n" + "".join(f"a{n}: &a{n} {shape.replace('*', f'*a{n - 1}')}\n" for n in range(1, links))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (chain(20, "[*, *, *, *]"), "values, aliases included"),
        (chain(1500, "{b: *}"), "nested more than 32 deep"),
        (f"a: &a {'x' * 10**6}\nb: [{'*a, ' * 1000}]", "values, aliases included"),
        ("[" * 40 + "]" * 40, "nested more than 32 deep"),
    ],
    ids=["alias bomb", "depth through aliases", "a long text many times", "depth"],
)
def test_aliases_count_as_what_they_stand_for(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_document(text, "f")


def test_the_first_of_several_merges_wins_and_a_key_of_its_own_wins_over_all():
    text = "a: &a {x: 1, y: 1}\nb: &b {x: 2, z: 2}\nc: {<<: [*a, *b], y: 3}"
    assert parse_document(text, "f").data["c"] == {"x": "1", "y": "3", "z": "2"}


def refusal(path, text):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load_plant_file(path)
    return str(caught.value)


@pytest.mark.parametrize(("name", "start", "row"), [("p.yaml", "valves:\n", "- V\n"), ("p.csv", "tag\n", "V\n")])
def test_too_many_valves_are_refused_before_any_is_checked(tmp_path, name, start, row):
    (message,) = refusal(tmp_path / name, start + row * (MAX_VALVES + 1)).splitlines()
    assert message.endswith("a plant has at most 60,000 valves")


def test_a_flood_of_problems_is_cut_short_and_says_so(tmp_path):
    *problems, last = refusal(tmp_path / "p.yaml", "valves:\n" + "- V\n" * 2 * MAX_PROBLEMS).splitlines()
    assert (len(problems), last) == (MAX_PROBLEMS, "and more; these are the first 5,000 problems")


def test_a_message_keeps_its_place_and_advice_but_not_all_of_a_long_value(tmp_path):
    message = refusal(tmp_path / "p.yaml", f"valves: [{{tag: A, preset: {'x' * 10**5}}}]")
    assert len(message) < 1500
    assert "valves[0].preset" in message
    assert "choose from" in message


def test_a_path_with_a_null_is_refused():
    with pytest.raises(InputError, match="cannot be the name of a file"):
        read_bytes(Path("\0"), 10)


def test_a_flow_too_small_to_square_is_no_flow():
    def sized(old, new):
        return study(parse_document(SIZING.replace(old, new), "f"))

    assert sized("[0 m3/h", "[1e-300 m3/h").failed == sized("", "").failed
    with pytest.raises(InputError, match="needs a flow above zero"):
        sized("[60 m3/h", "[1e-300 m3/h")


@pytest.mark.parametrize("typed", ["Healthy.", "\N{FULLWIDTH LATIN SMALL LETTER H}ealthy"])
def test_a_healthy_label_is_not_taken_for_a_fault(typed):
    assert fault_name(typed) == "healthy"
