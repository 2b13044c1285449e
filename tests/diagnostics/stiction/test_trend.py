from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from valvetwin import InputError
from valvetwin.diagnostics.stiction import read_trend
from valvetwin.files.table import Hints

START = datetime(2024, 10, 27, 0, 40, 20, tzinfo=UTC)
"""Twenty minutes before Europe's clocks went back."""
SECONDS = [10 * n for n in range(200)]


def serial(moment):
    return (moment - datetime(1899, 12, 30, tzinfo=UTC)) / timedelta(days=1)


def in_berlin(moment):
    return moment + timedelta(hours=2 if moment.hour < 1 else 1)


def moments(seconds=SECONDS):
    return [START + timedelta(seconds=each) for each in seconds]


@pytest.fixture
def read(tmp_path):
    def of(text, **hints):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_trend(tmp_path / "t.csv", Hints(**hints))

    return of


def table(stamps, heading="time", order=1):
    return f"{heading};op;pv\n" + "\n".join([f"{stamp};{n};7" for n, stamp in enumerate(stamps)][::order])


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("heading", ["time", "Timestamp"])
@pytest.mark.parametrize(
    "spell",
    [
        lambda moment: f"{serial(moment):.10f}",
        lambda moment: f"{serial(moment):.5f}".replace(".", ","),
        lambda moment: f"{moment.timestamp():.0f}",
        lambda moment: f"{moment.timestamp():.0f}000",
        lambda moment: f"{moment.timestamp():.0f}000000000",
        lambda moment: f"{in_berlin(moment):%d.%m.%Y %H:%M:%S}",
        lambda moment: f"{serial(in_berlin(moment)):.5f}",
        lambda moment: f"{moment:%m/%d/%Y %H:%M}",
    ],
    ids=["serial", "short serial", "unix", "unix ms", "unix ns", "hour twice", "serial hour twice", "no seconds"],
)
def test_the_time_axis_survives(read, spell, heading, order):
    trend = read(table(map(spell, moments()), heading, order))
    assert trend.op.tolist() == list(range(200))
    assert trend.time - trend.time[0] == pytest.approx(SECONDS, abs=1e-3)


def test_serial_dates_in_a_workbook_may_be_uneven_and_finer_than_a_second(tmp_path):
    book, seconds = openpyxl.Workbook(), [0, 0.5, 1, 4.25, 60]
    for row in [("Date", "OP", "PV"), *((serial(moment), 1, 2) for moment in moments(seconds))]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert read_trend(tmp_path / "t.xlsx").time == pytest.approx(seconds, abs=1e-3)


@pytest.mark.parametrize(
    ("heading", "stamps"),
    [("time", [45000, 45001, 45002]), ("time", [45000.1, 45000.2, 45000.3]), ("Supply", [45000.001, 45000.002])],
)
def test_other_numbers_of_that_size_are_no_dates(read, heading, stamps):
    assert read(table(stamps, heading)).time is None


def test_a_unit_outranks_the_look_of_a_date(read):
    time = read(table([45000.001, 45000.002]), units={"time": "s"}).time
    assert np.diff(time) == pytest.approx([0.001])


@pytest.mark.parametrize("back", [600, 7200])
def test_time_that_goes_back_by_anything_but_an_hour_is_refused(read, back):
    with pytest.raises(InputError, match="line 5: time runs backwards"):
        read(table(f"{moment:%F %T}" for moment in moments([0, 10, 20, 30 - back, 40 - back])))


@pytest.mark.parametrize("marker", ["Bad", "I/O Timeout", "[-11059] No Good Data For Calculation", "#N/A", "???", ""])
def test_a_status_word_is_a_gap(read, marker):
    trend = read(f"time [s],op,pv\n0,{marker},{marker}\n1,5,6\n2,5,{marker}\n")
    assert np.isnan(trend.pv).tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("modes", "gaps"),
    [
        (["AUTO", "MAN", "Manual", "CAS", "RCas"], [1, 2]),
        (["AUT", "CAS IMAN", "O/S", "Automatic", "Local"], [1, 2]),
        (["", "Man", "", "Auto", ""], [1, 2]),
        (["1", "0", "0", "1", "1"], []),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_samples_in_manual_are_gaps(read, modes, gaps, order):
    rows = [f"{n},{mode},5,6,7" for n, mode in enumerate(modes)][::order]
    trend = read("\n".join(["time [s],FIC1.MODE,FIC1.OP,FIC1.PV,FIC1.SP", *rows]))
    assert np.flatnonzero(np.isnan(trend.op)).tolist() == np.flatnonzero(np.isnan(trend.pv)).tolist() == gaps


def test_only_the_loops_own_mode_counts_unless_another_is_named(read):
    text = "A.OP,A.PV,A.MODE,B.OP,B.PV,B.MODE,C.OP,C.PV\n1,2,MAN,1,2,AUTO,1,2\n1,2,AUTO,1,2,MAN,1,2\n"
    gaps = {tag: np.isnan(read(text, columns={"op": f"{tag}.OP", "pv": f"{tag}.PV"}).op).tolist() for tag in "ABC"}
    assert gaps == {"A": [True, False], "B": [False, True], "C": [False, False]}
    assert np.isnan(read(text, columns={"op": "C.OP", "pv": "C.PV", "mode": "B.MODE"}).op).tolist() == [False, True]
