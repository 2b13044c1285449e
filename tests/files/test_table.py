import datetime
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from valvetwin import units
from valvetwin.errors import InputError
from valvetwin.files.table import Field, Hints, body, read_table, workbook

MAP = [Field("address", aliases=("register",), required=True), Field("point"), Field("scale")]
TREND = [Field("time", ("timestamp",), holds="times"), Field("pv", ("level",), required=True, holds="numbers")]


@pytest.fixture
def read(tmp_path):
    def read(text, fields=TREND, saved_as="utf-8", **hints):
        (tmp_path / "t.csv").write_bytes(text.encode(saved_as))
        return read_table(tmp_path / "t.csv", fields, Hints(**hints))

    return read


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_rows_are_found_between_titles_and_footers(read, separator, encoding):
    text = '# v: 1\r\nMap,,\r\n\r\nNote,POINT,Register\r\n"a\nb", Öl ,1\r\n,,\r\n#,x,9\r\n,,2\r\nEnd of report\r\n'
    table = read(text.replace(",", separator), MAP, encoding)
    assert list(table.rows()) == [(5, {"address": "1", "point": "Öl"}), (9, {"address": "2", "point": ""})]
    assert (table.comments, table.remarks, table.unknown) == (["v: 1", "Map"], ["v: 1"], ["Note"])


def test_a_sep_line_names_the_separator(read):
    assert list(read("sep=:\naddress:point\n1:a,b\n", MAP).rows()) == [(3, {"address": "1", "point": "a,b"})]


def test_a_last_row_with_only_its_key_is_no_footer(read):
    assert [row["address"] for _, row in read("address,point\n1,a\n\nFV-2\n", MAP).rows()] == ["1", "FV-2"]


def test_a_label_on_every_row_is_no_footer(read):
    assert list(read("kind,pv\nAverage,1\nAverage,2\nTotal,3\n").numbers("pv")) == [1, 2]


def test_another_script_needs_its_encoding(read):
    with pytest.raises(InputError, match="--encoding"):
        read("address,point\n1,клапан\n", MAP, "cp1251")
    assert next(read("address,point\n1,клапан\n", MAP, "cp1251", encoding="cp1251").rows())[1]["point"] == "клапан"


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("0,5 1,234", [0.5, 1.234]),
        ("1.234,5 2.000", [1234.5, 2000]),
        ("1,234.5 2,000", [1234.5, 2000]),
        ("1'234.5 −1e-3", [1234.5, -0.001]),
        ("1.234.567 2", [1234567, 2]),
        ("45% 50,5%", [45, 50.5]),
    ],
)
def test_numbers_in_any_spelling(read, cells, values):
    assert list(read("x;pv\n" + "".join(f"0;{cell}\n" for cell in cells.split())).numbers("pv")) == values


@pytest.mark.parametrize(("decimal", "value"), [("point", 1.234), ("comma", 1234)])
def test_three_digits_after_a_mark_need_the_flag(read, decimal, value):
    with pytest.raises(InputError, match=r"line 2, column 2: '1\.234' may be 1234.*--decimal"):
        read("x;pv\n0;1.234\n").numbers("pv")
    assert read("x;pv\n0;1.234\n", decimal=decimal).numbers("pv")[0] == value


def test_markers_are_gaps_on_request_but_mistyped_numbers_never(read):
    table = read("time,pv\n0,Bad\n1,\n2,I/O Timeout\n3,#N/A\n4,1.5\n5,inf\n")
    np.testing.assert_equal(table.numbers("pv", gaps=True), [np.nan] * 4 + [1.5, np.nan])
    with pytest.raises(InputError, match="line 2, column 2: 'Bad'"):
        table.numbers("pv")
    with pytest.raises(InputError, match="line 3"):
        read("time,pv\n0,1\n1,1.5.2\n").numbers("pv", gaps=True)


@pytest.mark.parametrize(
    "text",
    ["pv [psi]\n2", "PV (PSI)\n2", "pv_psi\n2", "Level in psig\n2", "x,pv\n-,psi\n0,2", "pv\n2 psi", "# pv [psi]\n2"],
)
def test_the_unit_is_found_wherever_it_stands(read, text):
    assert read(text).in_si("pv", units.PRESSURE) == pytest.approx([13789.5], abs=0.1)


def test_a_unit_flag_fills_in_but_does_not_contradict(read):
    assert read("pv\n2\n", units={"pv": "bar"}).in_si("pv", units.PRESSURE) == [2e5]
    with pytest.raises(InputError, match="is in psi, but --unit says bar"):
        read("pv [psi]\n2\n", units={"pv": "bar"}).in_si("pv", units.PRESSURE)


@pytest.mark.parametrize("choice", ["Level", "2"])
def test_two_candidates_need_the_flag(read, choice):
    with pytest.raises(InputError, match=r"more than one 'pv' column.*--column pv="):
        read("PV,Level\n1,2\n")
    assert read("PV,Level\n1,2\n", columns={"pv": choice}).numbers("pv") == [2]


def test_a_file_without_a_header_is_read_by_column_numbers(read):
    assert list(read("0,5\n1,6\n", columns={"pv": "2"}).numbers("pv")) == [5, 6]


def test_a_historians_tags_and_descriptions(read):
    rows = "EXPORT\tLIC1\ntagname\tLIC1.PV\ndesc\t液位\nmax=3\tmin=0\n2024-01-01 00:00:00\t1\n2024-01-01 00:00:10\t2\n"
    table = read(rows, saved_as="gbk")
    assert (list(table.seconds("time")), list(table.numbers("pv"))) == ([0, 10], [1, 2])


@pytest.mark.parametrize(
    ("first", "second", "apart"),
    [
        ("2024-02-28T23:59:59.5Z", "2024-03-01T00:00:00Z", 86400.5),
        ("2024-10-27 02:59:00+02:00", "2024-10-27 02:00:00+01:00", 60),
        ("31/01/2024 23:59", "01/02/2024 00:00", 60),
        ("1/31/2024 11:59:59 PM", "2/1/2024 12:00:00 AM", 1),
        ("01.02.24 10:00:00,25", "02.02.24 10:00:01", 86400.75),
        ("31-Jan-24 12:00:00", "01-Feb-24 12:00:00", 86400),
        ("Wed, Jan 31, 2024 1:00 pm", "Thu, Feb 1, 2024 1:00 pm", 86400),
        ("20240131T235959", "20240201T000001", 2),
        ("01/02/2024 10:00", "01/02/2024 10:01", 60),
        ("23:59:59", "00:00:01", 2),
        ("00:59.5", "01:00.0", 0.5),
    ],
)
def test_times_in_any_spelling(read, first, second, apart):
    assert list(read(f"time;pv\n{first};1\n{second};2\n").seconds("time")) == [0, apart]


@pytest.mark.parametrize(("order", "days"), [("dmy", 1), ("mdy", 31)])
def test_day_or_month_first_needs_the_flag(read, order, days):
    text = "Date,Time,pv\n01/02/2024,10:00:00,1\n02/02/2024,10:00:00,1\n"
    with pytest.raises(InputError, match=r"line 3.*--date-order"):
        read(text).seconds("time")
    assert read(text, date_order=order).seconds("time")[1] == days * 86400


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,pv\n2024-02-28,1\n2024-02-30,1\n", "line 3.*not a date in the calendar"),
        ("time,pv\n10:00:00,1\n10:61:00,1\n", "line 3.*not a time of day"),
        ("time,pv\n10:00,1\n10:01,1\n", "hours or minutes.*--unit time=hh:mm"),
        ("time,pv\n2024-02-28 10:00Z,1\n2024-02-28 10:01,1\n", "line 3.*time zone"),
        ("time [s],pv,sp\n0,1,2\n1,2\n", "line 3 has 2 cells"),
        ('time [s],pv\n0,"1\n1,2\n', "line 2: a quote"),
        ("time [s];pv\n0,5;1\n1.5;1\n2,500;1\n", "line 4.*--decimal"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).seconds("time")


def test_a_workbook_keeps_its_numbers_times_and_percentages(tmp_path):
    noon = datetime.datetime(2024, 2, 1, 12)
    rows = [["Title"], [], ["Timestamp", "PV"], [noon, 1.234], [noon + datetime.timedelta(seconds=1.5), "0,5"]]
    save_workbook(tmp_path / "t.xlsx", Data=rows)
    table = read_table(tmp_path / "t.xlsx", TREND)
    assert (list(table.seconds("time")), list(table.numbers("pv"))) == ([0, 1.5], [1.234, 0.5])
    book = save_workbook(tmp_path / "t.xlsx", Data=[["pv"], [0.45]])
    book["Data"]["A2"].number_format = "0%"
    book.save(tmp_path / "t.xlsx")
    assert read_table(tmp_path / "t.xlsx", TREND).in_si("pv", units.PERCENT) == [45]


def test_two_sheets_need_the_flag(tmp_path):
    save_workbook(tmp_path / "t.xlsx", Old=[["pv"], [1]], New=[["pv"], [2]])
    with pytest.raises(InputError, match=r"'Old' and 'New'.*--sheet"):
        read_table(tmp_path / "t.xlsx", TREND, Hints())
    assert read_table(tmp_path / "t.xlsx", TREND, Hints(sheet="new")).numbers("pv") == [2]


def test_limits_and_damage_are_reported(tmp_path, read, monkeypatch):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet", bytes(2**21))
    with pytest.raises(InputError, match="not a readable xlsx"):
        read_table(tmp_path / "t.xlsx", TREND)
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 2**20)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MiB"):
        read_table(tmp_path / "t.xlsx", TREND)
    monkeypatch.setattr(body, "MAX_CELLS", 2)
    with pytest.raises(InputError, match="limit of 2 cells"):
        read("pv\n1\n2\n3\n")


PIECES = st.sampled_from([*',;\t\n\n\n\r"#.:-/ 0112٣é%', "pv", "time", "2024-01-02", "10:00:00", "Total", "1e999"])


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from(["", "time [s],pv\n", "time;pv\n10:00:00;1\n"]), st.lists(PIECES, max_size=20))
def test_any_text_gives_a_value_for_each_row_or_a_message(tmp_path_factory, start, pieces):
    path = tmp_path_factory.getbasetemp() / "random.csv"
    path.write_bytes((start + "".join(pieces)).encode())
    try:
        table = read_table(path, TREND)
        assert len(table.numbers("pv", gaps=True)) == len(table.lines)
        assert "time" not in table or np.isfinite(table.seconds("time")).all()
    except InputError as error:
        assert str(error).startswith(str(path))
