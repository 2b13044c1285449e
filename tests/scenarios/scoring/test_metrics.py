import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom, binomtest

from valvetwin.scenarios.scoring import report, result, summary
from valvetwin.scenarios.scoring.answer import Answer, Lost, object_in, read_answer
from valvetwin.scenarios.scoring.comparison import Earlier, compare
from valvetwin.scenarios.scoring.marking import Key
from valvetwin.scenarios.scoring.rates import balanced, rate
from valvetwin.scenarios.scoring.source import Source

SOUND = ("healthy", "tight-tuning")


def scored(*cases, loops=None, sound_size=0.0):
    """Each case is a label, an answer (None for a failure) and perhaps its true values."""
    keys = [
        Key(str(n), label, label not in SOUND, dict(*truth), loops and loops[n], sound_size=sound_size)
        for n, (label, _, *truth) in enumerate(cases)
    ]
    answers = [read_answer(case[1]) if case[1] else Answer.lost("crash") for case in cases]
    return result.build(Source("data", keys, list, "f"), "rule", answers)


@pytest.mark.parametrize(("count", "of"), [(0, 1), (0, 27), (6, 7), (7, 7), (81, 263), (9999, 10000)])
def test_interval_is_scipys_wilson_interval(count, of):
    ours = rate(count, of)
    assert (ours["low"], ours["high"]) == pytest.approx(tuple(binomtest(count, of).proportion_ci(method="wilson")))


def test_balanced_interval_covers_the_truth_about_95_times_in_100():
    both = [(balanced(rate(a, 7), rate(b, 27)), a, b) for a in range(8) for b in range(28)]
    covered = sum(binom.pmf(a, 7, 0.7) * binom.pmf(b, 27, 0.9) for x, a, b in both if x["low"] <= 0.8 <= x["high"])
    assert 0.93 < covered < 0.98


def test_rates_by_hand():
    figures = scored(
        ("stuck", {"fault": "Stuck"}),
        ("stuck", {"findings": [{"fault": "erosion"}, {"fault": "stuck"}]}),
        ("stuck", {"fault": None}),
        ("stuck", {"fault": "unknown"}),
        ("stuck", None),
        ("healthy", {"findings": []}),
        ("healthy", None),
        ("tight-tuning", {"fault": "tight tuning"}),
        ("tight-tuning", {"fault": True}),
    )["per_record"]
    rates = ["detection_rate", "isolation_rate", "false_alarm_rate", "specificity", "balanced_accuracy"]
    assert [figures[key]["value"] for key in rates] == pytest.approx([0.4, 0.2, 0.25, 0.5, 0.45])
    assert (figures["cannot_tell"], figures["failed"]) == (1, 2)
    assert figures["confusion"]["stuck"] == dict.fromkeys(["stuck", "erosion", "healthy", "cannot tell", "failed"], 1)


def test_never_telling_scores_nothing():
    figures = scored(("stiction", {"stiction": None}), ("healthy", {"stiction": None}))["per_record"]
    assert figures["balanced_accuracy"]["value"] == 0


def test_stiction_detector_should_clear_other_faults():
    cases = scored(("erosion", {"stiction": False}), ("erosion", {"stiction": True}))["cases"]
    assert [case["outcome"] for case in cases] == ["right", "false alarm"]


def test_errors_and_delays_by_hand():
    truth = {"friction_n": 100.0, "onset_s": 50.0, "size": 2.0}
    got = scored(
        ("stuck", {"fault": "stuck", "friction_n": 103, "detected_s": 60, "estimates": {"size": 3}}, truth),
        ("stuck", {"fault": "other", "estimates": {"friction_n": 96, "size": 99}, "detected_s": 80}, truth),
        ("stuck", {"fault": "stuck", "detected_s": 49}, truth),
    )
    friction = {"count": 2, "bias": -0.5, "mean_absolute": 3.5, "rms": 12.5**0.5, "median_relative": 0.035}
    assert got["estimates"]["friction_n"] == pytest.approx(friction)
    assert got["estimates"]["size of stuck"]["bias"] == 1
    assert got["delay_s"] == {"count": 2, "median": 20, "p90": 28, "max": 30}
    assert (got["per_record"]["early"], got["per_record"]["detection_rate"]["count"]) == (1, 2)


@pytest.mark.parametrize(
    ("sizes", "found", "sound_size", "smallest"),
    [
        (range(1, 201), lambda size: size >= 40, 0, 40),
        (range(1, 201), lambda size: size >= 40 and size != 150, 0, 40),
        (range(-50, 0), lambda size: size <= -7, 0, -7),
        ([n / 50 for n in range(1, 50)], lambda size: size <= 0.8, 1, 0.8),
        ([2 ** (n / 10) for n in range(-30, 30) if n != -11], lambda size: not 0.49 < size < 2.01, 1, 2**1.1),
        ([1, 2, 3] * 20, lambda size: size > 1, 0, 2),
        (range(1, 6), lambda size: True, 0, None),
        (range(1, 50), lambda size: size % 2, 0, None),
    ],
)
def test_smallest_size_is_where_detection_ends(sizes, found, sound_size, smallest):
    cases = [("leak", {"fault": bool(found(size))}, {"size": size}) for size in sizes]
    assert scored(*cases, sound_size=sound_size)["labels"]["leak"]["smallest_size"] == smallest


def test_loop_counts_once_however_many_records_it_has():
    said = [True] * 5 + [False] + [True, False] + [False, None]
    labels = ["stiction"] * 8 + ["healthy"] * 2
    got = scored(*((x, {"stiction": y}) for x, y in zip(labels, said, strict=True)), loops="AAAAABCCDD")
    assert [loop["outcome"] for loop in got["per_loop"]["loops"]] == ["right", "missed", "cannot tell", "right"]
    assert got["per_loop"]["balanced_accuracy"]["value"] == pytest.approx((1 / 3 + 1) / 2)
    assert got["per_loop"]["weighted_balanced_accuracy"] == pytest.approx(0.5)
    assert got["per_record"]["balanced_accuracy"]["value"] == pytest.approx((6 / 8 + 1 / 2) / 2)


@pytest.mark.parametrize(
    ("before", "now", "regression"),
    [
        ({"fault": "stuck"}, {"fault": "erosion"}, True),
        ({"fault": "stuck"}, {"fault": "unknown"}, True),
        ({"fault": None}, None, True),
        ({"fault": None}, {"fault": "stuck"}, False),
        ({"fault": "clogging"}, {"fault": "erosion"}, False),
        ({"fault": "stuck", "size": 11}, {"fault": "stuck", "size": 8.95}, False),
        ({"fault": "stuck", "size": 11}, {"fault": "stuck", "size": 12}, True),
        ({"fault": "stuck", "size": 11}, {"fault": "stuck"}, True),
        ({"fault": "stuck", "detected_s": 5}, {"fault": "stuck", "detected_s": 9}, True),
    ],
)
def test_what_is_a_regression(before, now, regression):
    then, again = (scored(("stuck", answer, {"size": 10.0, "onset_s": 0.0})) for answer in (before, now))
    assert compare(again, Earlier(**then))["regression"] is regression


def test_names_stay_text_in_the_report():
    got = scored(("<i>$\\x$", {"fault": "<script>"}, {"size": 1.0}), ("<i>$\\x$", None, {"size": 2.0}))
    page = report.render(got)
    assert "&lt;script&gt;" in page and "<script>" not in page and "<i>" not in page
    assert "<script>" in summary.describe(got)


def test_answer_is_found_inside_a_banner():
    assert object_in('  < M A T L A B >\n{\n"findings": [\n{"fault": "stuck"}\n]}\nbye') == {
        "findings": [{"fault": "stuck"}]
    }


def test_answer_is_found_among_logs_in_braces():
    assert object_in('{loading}\n{\'step\': 1}\n{"fault": "stuck"}\n{"elapsed": 2}\n') == {"fault": "stuck"}


def test_no_earlier_object_stands_in_for_an_answer_cut_short():
    with pytest.raises(Lost, match="bad JSON"):
        object_in('{"fault": null}\n{\n"findings": [\n{"fault": "stuck"}\n')


def test_one_cause_of_many_failures_is_told_once():
    text = summary.describe(scored(*[("stuck", None)] * 40))
    assert [line.split() for line in text.splitlines() if "crash" in line] == [["40", "0,", "1,", "2", "crash"]]


def test_the_label_with_the_largest_errors_is_named():
    truth = {"friction_n": 100.0}
    got = scored(*((x, {"fault": x, "friction_n": y}, truth) for x, y in (("stuck", 101), ("bent-stem", 70))))
    assert "bent-stem, 30" in summary.describe(got)


def test_the_page_lists_each_wrong_case_with_its_size_in_the_trades_unit():
    keys = [Key(name, "actuator-leak", True, {"size": 0.00095}, size_unit="m") for name in ("found", "overlooked")]
    got = result.build(Source("data", keys, list, "f"), "rule", [Answer("actuator-leak"), Answer("healthy")])
    assert summary.wrong_cases(got).rows == [["overlooked", "actuator-leak", "0.95 mm", "healthy (missed)"]]
    assert "overlooked" in report.render(got)


JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["fault", "findings", "stiction", "estimates", "detected_s"]), inner)
    ),
    max_leaves=6,
)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(JSON)
def test_any_json_is_an_answer_or_a_cause(value):
    try:
        assert read_answer(value).said
    except Lost as cause:
        assert str(cause).startswith("bad answer")
