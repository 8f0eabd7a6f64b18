import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gmxb.data import _cells
from gmxb.data.readers import read_columns, read_rates, read_returns, read_yield_history
from gmxb.data.source_file import DataFile, DataFileError

DATES = pd.date_range("2001-01-31", periods=40, freq="ME")
LEVELS = (950 * np.exp(np.cumsum(np.random.default_rng(5).normal(0.008, 0.04, 40)))).round(2)
RETURNS = np.diff(np.log(LEVELS))


def text(header="date,close", row="{date:%Y-%m-%d},{level:.2f}", dates=DATES):
    lines = [row.format(date=date, level=level) for date, level in zip(dates, LEVELS, strict=True)]
    return "\n".join([header] * bool(header) + lines) + "\n"


def with_line(number, line):
    lines = text().splitlines()
    lines[number - 1 : number] = [] if line is None else [line]
    return "\n".join(lines)


@pytest.fixture
def saved(tmp_path):
    def save(content, **options):
        path = tmp_path / "prices.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return DataFile(path=path, **options)

    return save


STATCAN = '"REF_DATE","GEO","DGUID","Statistics","UOM","UOM_ID","SCALAR_FACTOR","VECTOR","VALUE","STATUS","DECIMALS"'
STATCAN_ROW = '"{date:%Y-%m}","Canada","2016A","Composite, close","Index","160","units","v1","{level:.2f}","","2"'
SPELLINGS = [
    "%Y/%m/%d",
    "%Y%m%d",
    "%Y-%m",
    "%YM%m",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%m/%d/%y",
    "%d.%m.%Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%b-%y",
    "%m/%Y",
]
FORMS = {
    "clean": text(),
    "no header": text(header=""),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text().encode("utf-16"),
    "UTF-16 unmarked": text().encode("utf-16-be"),
    "code page": text("Date,Clôture (€)").encode("cp1252"),
    "Windows line ends": text().replace("\n", "\r\n"),
    "old Mac line ends": text().replace("\n", "\r"),
    "tabs": text().replace(",", "\t"),
    "spaces": text().replace(",", "   "),
    "declared separator": "sep=|\n" + text().replace(",", "|"),
    "decimal commas": text().replace(",", ";").replace(".", ","),
    "thousands": text(row='{date:%Y-%m-%d},"{level:,.2f}"'),
    "European thousands": text("date;close", "{date:%Y-%m-%d};{level:,.2f}").translate(str.maketrans(",.", ".,")),
    "spaced thousands": text("date;close", "{date:%Y-%m-%d};{level:,.2f}").replace(",", "\u00a0"),
    "currency": text(row='{date:%Y-%m-%d},"${level:,.2f}"'),
    "titles and footers": "My index\nSaved on,2020-01-01\n\n" + text() + "\nSource: a vendor\n1,A footnote of ours\n",
    "blank rows": text().replace("\n", "\n,\n"),
    "header case": text(" DATE , CLOSE "),
    "date last": text("close,date", "{level:.2f},{date:%Y-%m-%d}"),
    "year and month": text("Year,Month,Close", "{date.year},{date.month},{level:.2f}"),
    "newest first": "\n".join(["date,close", *reversed(text(header="").splitlines())]),
    "times": text(row="{date:%Y-%m-%d} 00:00:00-05:00,{level:.2f}"),
    "words": text(row='"{date:%A, %B %d, %Y}",{level:.2f}'),
    "first of the month": text(row="01/{date:%m/%Y},{level:.2f}"),
    "FRED": text("observation_date,SP500"),
    "Yahoo": text("Date,Open,High,Low,Close,Adj Close,Volume", "{date:%Y-%m-%d},1,2,3,4,{level:.2f},500"),
    "yfinance": text("Price,Close,High,Low,Open\nTicker,X,X,X,X\nDate,,,,", "{date:%Y-%m-%d},{level:.2f},1,2,3"),
    "Statistics Canada": text(STATCAN, STATCAN_ROW),
    "Statistics Canada as shown": '"Table: 10-10-0125-01"\n"Geography","Canada"\n"Statistics",'
    + ",".join(f'"{date:%B %Y}"' for date in DATES)
    + '\n,"Index"\n"Composite",'
    + ",".join(f'"{level:,.2f}"' for level in LEVELS)
    + '\n\nFootnotes:\n1,"Some words of warning"\n',
    **{spelling: text(row=f"{{date:{spelling}}},{{level:.2f}}") for spelling in SPELLINGS},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_returns(saved, form):
    reading = read_returns(saved(FORMS[form]))
    np.testing.assert_allclose(reading.values, RETURNS, rtol=1e-12)
    assert list(reading.values.index.to_period("M")) == list(DATES[1:].to_period("M"))
    assert "index levels, monthly, 2001-01 to 2004-04, 40 rows" in reading.description


@pytest.mark.parametrize(
    ("header", "spelling", "transform", "said"),
    [
        ("return", "{:.12f}", np.expm1, "simple returns in decimal"),
        ("r", "{:.10f}", lambda values: 100 * np.expm1(values), "simple returns in percent"),
        ("r", "{:.10%}", np.expm1, "simple returns in percent"),
        ("Log return", "{:.12e}", np.asarray, "log returns in decimal"),
    ],
)
def test_returns_are_told_from_levels(saved, header, spelling, transform, said):
    lines = [
        f"{date:%Y-%m},{spelling.format(value)}" for date, value in zip(DATES[1:], transform(RETURNS), strict=True)
    ]
    reading = read_returns(saved("\n".join([f"month,{header}", *lines])))
    np.testing.assert_allclose(reading.values, RETURNS, atol=1e-11)
    assert said in reading.description


def test_a_workbook_with_typed_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    sheet.append(["Month", "Return"])
    for date, value in zip(DATES[1:], np.expm1(RETURNS), strict=True):
        sheet.append([date.to_pydatetime(), value])
        sheet.cell(sheet.max_row, 2).number_format = "0.0%"
    book.save(path := tmp_path / "returns.xlsx")
    np.testing.assert_allclose(read_returns(path).values, RETURNS, atol=1e-14)
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(DataFileError, match=r"several sheets.*--sheet"):
        read_returns(path)
    assert "sheet 'Data'" in read_returns(DataFile(path=path, sheet="data")).description


def test_spreadsheet_day_numbers(saved):
    serials = [(date.date() - datetime.date(1899, 12, 30)).days for date in DATES]
    assert read_returns(saved(text(row="{date},{level}", dates=serials))).values.index[0] == DATES[1]


FACTORS = "date,x\n" + "".join(f"{d:%Y-%m},{np.exp(r):.5f}\n" for d, r in zip(DATES[1:], RETURNS, strict=True))
SMALL = "date,r\n" + "".join(f"{d:%Y-%m},{7 * r:.5f}\n" for d, r in zip(DATES[1:], RETURNS, strict=True))


@pytest.mark.parametrize(
    ("content", "message", "option", "count"),
    [
        (
            "date,p\n01/02/2024,100\n01/03/2024,101\n01/04/2024,99\n",
            "line 2.*--date-order",
            {"date_order": "day-first"},
            2,
        ),
        ("date;p\n2024-01;1,234\n2024-02;1,240\n", "line 2.*1,234.*--decimal", {"decimal": "."}, 1),
        (text("date,a,b", "{date:%Y-%m},{level},5"), "'a', 'b'.*--column", {"column": "A"}, 39),
        (with_line(11, None), "line 11.*gap from 2001-09-30 to 2001-11-30.*--gaps skip", {"gaps": "skip"}, 37),
        (with_line(11, "2001-10-31,NA"), "line 11.*gap.*--gaps skip", {"gaps": "skip"}, 37),
        (text() + "2004-04-30,1000\n", "line 42.*repeats line 41.*--duplicates", {"duplicates": "last"}, 39),
        (SMALL, r"line \d+.*percent or decimal.*--unit", {"unit": "percent"}, 39),
        (text("date,return", "{date:%F},0.00{level:04.0f}"), "levels or returns.*--kind", {"kind": "returns"}, 40),
        (FACTORS, "levels or returns.*--kind", {"kind": "levels"}, 38),
        (text("close", "{level}"), "line 2.*--periods-per-year", {"periods_per_year": 12}, 39),
        (text("close", "{level:.2f}").replace(".", ","), "--periods-per-year", {"periods_per_year": 12}, 39),
    ],
)
def test_an_ambiguity_names_the_line_and_the_flag_that_settles_it(saved, content, message, option, count):
    with pytest.raises(DataFileError, match=message):
        read_returns(saved(content))
    assert len(read_returns(saved(content, **option)).values) == count


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_line(9, "2001-08-31,12o4"), "line 9: '12o4' is not a number"),
        (with_line(9, "2001-08-31,inf"), "line 9: 'inf' is not a number"),
        (with_line(9, "2001-08-31,0"), "line 9: 0 is not positive"),
        (with_line(9, "2001-08-32,1000"), "line 9: '2001-08-32' is no date"),
        (with_line(9, "last summer,1000"), "line 9: 'last summer' is not a date"),
        (with_line(2, "2001-O1-31,1000"), "line 2: '2001-O1-31' is not a date"),
        (with_line(2, "2001-01-31,#DIV/0!"), "line 2: '#DIV/0!' is not a number"),
        (with_line(2, "soon,1000"), "line 2: 'soon' is not a date"),
        (with_line(41, ",1000"), "line 41: '' is not a date"),
        (with_line(9, "2001-08-31,1,000.50"), "line 9: there are 3 cells for 2 columns"),
        (with_line(9, '2001-08-31,"1000'), "line 9: a quotation mark is never closed"),
        ("", "empty"),
        ("date,close\n", "no table"),
        (bytes(range(256)), "neither text nor"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "save it as plain xlsx"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_a_fault_is_named_and_never_skipped(saved, content, message):
    with pytest.raises(DataFileError, match=message):
        read_returns(saved(content))


def test_files_past_the_limits_are_refused(saved, tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", " " * 5000)
    monkeypatch.setattr(_cells, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(DataFileError, match="unpacks to more than the limit"):
        read_returns(path)
    monkeypatch.setattr(_cells, "MAX_BYTES", 100)
    with pytest.raises(DataFileError, match="larger than the limit"):
        read_returns(saved(text()))


def test_holidays_are_counted_and_daily_returns_sum_to_months(saved):
    days = pd.bdate_range("2023-01-02", "2023-05-10")
    levels = {day: f"{100 + index}" for index, day in enumerate(days)} | {days[10]: ".", days[30]: "NA"}
    reading = read_returns(saved("DATE,SP500\n" + "".join(f"{day:%F},{level}\n" for day, level in levels.items())))
    assert (reading.periods_per_year, len(reading.values)) == (252, len(days) - 3)
    assert "no value at line 12, line 32" in reading.description
    month_ends = [float(levels[pd.Timestamp(day)]) for day in ("2023-01-31", "2023-02-28", "2023-03-31", "2023-04-28")]
    np.testing.assert_allclose(reading.monthly().values, np.diff(np.log(month_ends)))


def test_one_series_of_a_statistics_canada_table(saved):
    rates = STATCAN_ROW.replace("Composite, close", "Dividend yield").replace("Index", "Percent").replace("v1", "v2")
    content = text(STATCAN, STATCAN_ROW + "\n" + rates.replace("{level:.2f}", "0.15"))
    with pytest.raises(DataFileError, match=r"'Composite, close', 'Dividend yield'.*--column"):
        read_returns(saved(content))
    np.testing.assert_allclose(read_returns(saved(content, column="v1")).values, RETURNS)
    np.testing.assert_allclose(read_rates(saved(content, column="dividend yield")).values, 0.0015)


@pytest.mark.parametrize("row", ["{date:%F},5.25,4.5", "{date:%F},0.0525,0.045", "{date:%F},5.25%,4.5 %"])
def test_yield_histories(saved, row):
    yields = read_yield_history(saved(text("DATE,DGS10,3 Mo", row))).values
    assert list(yields.columns) == [0.25, 10]
    np.testing.assert_allclose(yields, [[0.045, 0.0525]] * 40)


def test_rates_near_zero_need_their_unit(saved):
    content = text("DATE,DTB3", "{date:%F},0.04")
    with pytest.raises(DataFileError, match="--unit percent or --unit decimal"):
        read_rates(saved(content))
    np.testing.assert_allclose(read_rates(saved(content, unit="percent")).values, 0.0004)


def test_named_columns(saved):
    file = saved(text("Date,Price Index,Long rate", "{date:%F},{level},6.5"))
    frame = read_columns(file, ["long_rate", "price_index"], rates=["long_rate"]).values
    np.testing.assert_allclose(frame, np.column_stack([np.full(40, 0.065), LEVELS]))
    with pytest.raises(DataFileError, match="the nearest is 'Long rate'"):
        read_columns(file, ["long_rates"])
