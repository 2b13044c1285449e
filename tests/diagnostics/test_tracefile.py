import csv
from dataclasses import astuple, replace

import numpy as np
import pytest

from tests.diagnostics.synthetic import AREA, HIGH, LOW, PLATE, PSI, SPRING_RATE, TRAVEL, signature
from valvetwin.diagnostics.analysis import analyze
from valvetwin.diagnostics.tracefile import read_trace, write_trace
from valvetwin.errors import InputError

HEADER = "time [s],travel [%],pressure [bar]\n"


def test_a_trace_comes_back_as_written(tmp_path):
    trace = signature(nameplate=replace(PLATE, tag="FV-1,=2+2", supply=1.4e5, inlet=0.0, balance="balanced"))
    write_trace(trace, tmp_path / "t.csv")
    back = read_trace(tmp_path / "t.csv")
    assert back.pressure == pytest.approx(trace.pressure, abs=0.1)
    assert back.travel == pytest.approx(trace.travel, abs=1e-5)
    assert astuple(back.nameplate) == pytest.approx(astuple(trace.nameplate))
    rows = csv.reader((tmp_path / "t.csv").read_text(encoding="utf-8").splitlines())
    assert not any(cell.startswith("=") for row in rows for cell in row)


@pytest.mark.parametrize("rated", [TRAVEL, None])
def test_reads_columns_in_any_order_and_unit(tmp_path, rated):
    trace = signature(noise=(0.05, 100.0))
    table = np.column_stack([trace.pressure / PSI + 14.696, trace.time, trace.travel * 0.381, trace.time * 1e3])
    heading = "Pressure [psia],other,travel (mm),time [ms]"
    np.savetxt(tmp_path / "t.csv", table, delimiter=",", header=heading, comments="", newline="\r\n")
    result = analyze(read_trace(tmp_path / "t.csv", AREA, rated))
    assert result.bench_set_pa == pytest.approx((LOW, HIGH), abs=0.01 * (HIGH - LOW))
    assert result.spring_rate_n_per_m == pytest.approx(SPRING_RATE, rel=0.02)


def test_a_partial_sweep_in_millimetres_is_not_taken_for_a_whole_one(tmp_path):
    trace = signature(sweep=(7 * PSI, 13 * PSI))
    table = np.column_stack([trace.time, trace.travel * 0.381, trace.pressure])
    np.savetxt(tmp_path / "t.csv", table, delimiter=",", header="time [s],travel [mm],pressure [Pa]", comments="")
    result = analyze(read_trace(tmp_path / "t.csv", AREA))
    assert (result.bench_set_pa, result.friction_band_pct) == (None, None)
    assert result.spring_rate_n_per_m == pytest.approx(SPRING_RATE, rel=0.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEADER, "no samples"),
        ("time [s],travel [%]\n0,0\n", "no 'pressure' column"),
        ("time [s],travel [%],pressure\n0,0,0\n", "'pressure' has no unit"),
        ("time [s],travel [%],pressure [mm]\n0,0,0\n", "not a unit of pressure"),
        ("time [s],travel [%],travel [mm],pressure [bar]\n0,0,0,0\n", "more than one 'travel'"),
        (HEADER + "0,0,0\n\n1,bad,0\n", "line 4, column 2: 'bad'"),
        (HEADER + "0,0,nan\n", "line 2, column 3"),
        (HEADER + "0,0,0,5\n", "line 2 has 4 cells"),
        (HEADER + "0,0,0\n1,0", "line 3, column 3: pressure is empty"),
        (HEADER + "1,0,0\n0,0,0\n", "line 3: time runs backwards"),
        ("# valvetwin-trace: 2\n" + HEADER + "0,0,0\n", "format 2"),
        ("# area: 100\n" + HEADER + "0,0,0\n", "'# area' line: 100 needs a unit"),
        ("# travel: 0 mm\n" + HEADER + "0,0,0\n", "above zero"),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"t\.csv: .*{message}"):
        read_trace(tmp_path / "t.csv")
