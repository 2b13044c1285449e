import json

import pytest

from tests.diagnostics.stiction.loops import loop
from tests.support import cli
from valvetwin.diagnostics.stiction import read_trend


@pytest.fixture
def export(tmp_path):
    rows = [
        f"2024-01-05 {n // 360:02}:{n // 6 % 60:02}:{n % 6}0\t{op}\t{pv}\t0.7"
        for n, (op, pv) in enumerate(zip(*loop(2.0), strict=True))
    ]
    rows[50] = rows[50].rsplit("\t", 2)[0] + "\tBad\t0.7"
    path = tmp_path / "FIC1.txt"
    path.write_text("\n".join(["Plant data", "tagname\tFIC1.MV\tFIC1.PV\tFIC1.SV", *rows]), encoding="utf-8")
    return path


def test_a_historians_export_is_judged_and_drawn(export):
    plot, report = export.with_suffix(".png"), export.with_suffix(".html")
    result = json.loads(cli("stiction", export, "--json", "--plot", plot, "--report", report).stdout)
    assert result["stiction"] is True
    assert result["period_s"] == pytest.approx(10 * result["period_samples"], rel=0.01)
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert "The valve sticks" in report.read_text(encoding="utf-8")


def test_a_short_trend_cannot_tell_and_the_plot_says_so(tmp_path):
    (tmp_path / "t.csv").write_text("op,pv\n1,2\n2,3\n", encoding="utf-8")
    done = cli("stiction", "t.csv", "--plot", "t.svg", cwd=tmp_path)
    assert done.returncode == 0 and done.stdout.startswith("Cannot tell")
    assert "Cannot tell" in (tmp_path / "t.svg").read_text(encoding="utf-8")


def test_the_trend_is_never_overwritten(export):
    done = cli("stiction", export, "--report", export)
    assert done.returncode == 2 and "is the trend" in done.stderr


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("time [min],op,pv\n2,6,0\n1,5,0\n", [60, 120]),
        ("time,op,pv\n1,5,0\n2,6,0\n", None),
        ("timestamp,t_s,op,pv\n2024-01-05 10:00:00,0,5,0\n2024-01-05 10:00:10,10,6,0\n", [0, 10]),
    ],
)
def test_time_may_be_newest_first_a_bare_count_or_given_twice(tmp_path, text, time):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    trend = read_trend(tmp_path / "t.csv")
    assert trend.op.tolist() == [5, 6]
    assert (trend.time if trend.time is None else trend.time.tolist()) == time
