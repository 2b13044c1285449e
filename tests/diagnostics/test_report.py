import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime
from html.parser import HTMLParser

import numpy as np
import pytest

from tests.diagnostics.synthetic import PLATE, signature
from valvetwin.diagnostics.findings import Finding
from valvetwin.diagnostics.history import History
from valvetwin.diagnostics.kinds import evaluate
from valvetwin.diagnostics.report import render, render_latest
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.files import page, plot

MARKUP = '--></title></svg><script>alert("$\\x$")</script>'


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(str(html))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def worn(tmp_path_factory):
    history = History(tmp_path_factory.mktemp("history"))
    for month, friction in enumerate((300, 450, 900), 1):
        trace = signature(friction, nameplate=replace(PLATE, tag=MARKUP, positioner=MARKUP))
        history.save(trace, evaluate(trace), month == 1, datetime(2024, month, 1, tzinfo=UTC))
    return render_latest(history, MARKUP)


def test_findings_come_first_and_figures_are_in_both_units(worn):
    assert re.findall("<h2>(.*?)</h2>", worn) == ["Findings", "Nameplate", "Signature", "History"]
    for words in ("packing-friction", "900 N (202 lbf)", "300 N (67.4 lbf)", "+200 %", "(6.00 to 15.0 psi)"):
        assert words in worn
    assert "past its limit since the test of 2024-02-01" in worn


def test_every_reference_leads_to_one_place_in_the_file(worn):
    attributes = Parsed(worn).attributes
    ids = [value for name, value in attributes if name == "id"]
    links = [value for name, value in attributes if name.endswith(("href", "src"))] + re.findall(r"url\((.*?)\)", worn)
    assert len(ids) == len(set(ids))
    assert links and set(links) <= {f"#{name}" for name in ids}


def test_users_text_stays_text(worn):
    with plot.drawing(1) as (figure, (axes,)):
        plot.label(axes, MARKUP, MARKUP, MARKUP)
        drawn = plot.inline(figure, MARKUP)
    found = render({"signature": signature()}, {}, [Finding(MARKUP, MARKUP, MARKUP, MARKUP)])
    for parsed in map(Parsed, (worn, drawn, found)):
        assert MARKUP in parsed.text
        assert "script" not in parsed.tags


def test_a_healthy_valve_is_all_grey():
    body = render({"signature": signature()}, {"signature": signature()}, []).partition("<body>")[2]
    assert "No findings" in body
    assert not re.search(f"warning|critical|{page.WARNING}|{page.CRITICAL}", body)


@pytest.mark.parametrize("rows", [1, 500])
def test_a_trace_with_no_sweep_and_no_nameplate_says_so(rows):
    html = render({"signature": Trace(np.arange(float(rows)), np.full(rows, 40.0), np.full(rows, 6e4))}, {}, [])
    assert "no stroke of the stem" in html
    assert "no nameplate" in html


def test_a_million_rows_make_a_small_file():
    trace = signature(rows=1_000_000, noise=(0.05, 100), nameplate=Nameplate())
    assert len(render({"signature": trace}, {}, [])) < 400_000


def test_thinning_keeps_a_spike():
    spiked = np.where(np.arange(100_000) == 31_337, 5.0, 0.0)
    assert plot.thinned(np.arange(100_000), spiked)[1].max() == 5


def test_threads_draw_the_same_page():
    with ThreadPoolExecutor(2) as pool:
        pages = list(pool.map(lambda _: render({"signature": signature()}, {}, []), range(2)))
    assert len({re.sub(r'made .* UTC| id="[^"]*|#f[0-9a-f]+-[\w-]+', "", html) for html in pages}) == 1
