"""Reading a book, and what is said of its bad rows."""

import numpy as np
import pandas as pd
import pytest

from gmxb.data import DataFile
from gmxb.lives import LifeTable
from gmxb.markets import BlackScholes, Market, ScenarioSet
from gmxb.portfolio import BadRowsError, Portfolio, _rows, example_book, value_portfolio

MARKET = Market(rates=0.03, equity=BlackScholes(0.2))
TABLE = LifeTable(first_age=20, death_probabilities=(0.01,) * 81)
OPTIONS = {"market": MARKET, "mortality": {"M": TABLE, "F": TABLE.scaled(0.5)}}
DATES = ["issueDate", "matDate", "birthDate", "currentDate"]


def with_dates(book, change):
    return book.assign(**{name: change(pd.to_datetime(book[name])) for name in DATES})


WRITERS = {
    "csv": lambda book, file: book.to_csv(file, index=False),
    "parquet": lambda book, file: with_dates(book, lambda dates: dates).to_parquet(file),
    "xlsx": lambda book, file: with_dates(book, lambda dates: dates).to_excel(file, index=False),
    "continental": lambda book, file: with_dates(book, lambda dates: dates.dt.strftime("%d.%m.%Y")).to_csv(
        file, index=False, sep=";", decimal=",", encoding="utf-16"
    ),
    "american": lambda book, file: (
        with_dates(book, lambda dates: dates.dt.strftime("%m/%d/%Y"))
        .assign(baseFee="2%", gbAmt=book.gbAmt.map("${:,}".format))
        .to_csv(file, index=False)
    ),
    "day_numbers": lambda book, file: with_dates(
        book, lambda dates: (dates - pd.Timestamp("1899-12-30")).dt.days
    ).to_csv(file),
}


@pytest.mark.parametrize("form", WRITERS)
def test_every_form_of_a_file_gives_the_same_policies(form, tmp_path):
    book = example_book(19, layout="gan-valdez")
    WRITERS[form](book, file := tmp_path / f"book.{form}")
    read, wanted = Portfolio(file, **OPTIONS), Portfolio(book, **OPTIONS)
    assert [read.policy(each) for each in book.recordID] == [wanted.policy(each) for each in book.recordID]


def test_the_two_layouts_hold_the_same_terms():
    short, theirs = (Portfolio(example_book(38, layout=each), **OPTIONS) for each in ("short", "gan-valdez"))
    pd.testing.assert_frame_equal(pd.DataFrame(short.terms), pd.DataFrame(theirs.terms))


def test_every_fault_is_reported_in_one_pass(tmp_path):
    (file := tmp_path / "book.csv").write_text(
        "My book\n\nid,product,sex,age,term,account,fee\n007,GMMB,M,60,10,100,1%\n=1+1,dbrp,female,60,10,100,0\n\n"
        "a,MBXX,X,60,10,abc,0\nb,GMMB,M,10,0,100,2\nc,GMMB,M,60,10,100,0\nc,GMMB,M,60,10,,0\nd,GMWB,M,60,10,100,0\n"
        "e,GMMB,M,60,10,1,000,0\nf,GMIB,M,95,10,inf,0\n"
    )
    with pytest.raises(BadRowsError, match=r"7 of 9 rows(.|\n)*line 8, id 'b', age: age 10 is outside") as caught:
        Portfolio(file, **OPTIONS)
    assert caught.value.rows.groupby("line").column.agg(set).to_dict() == {
        7: {"product", "sex", "account"},
        8: {"age", "term", "fee"},
        9: {"id"},
        10: {"id", "account"},
        11: {"withdrawal_rate"},
        12: {""},
        13: {"term", "account"},
    }
    found = value_portfolio(file, skip_bad=True, scenarios=200, **OPTIONS)
    assert list(found.policies.id) == ["007", "=1+1", *"abccdef"]
    assert list(found.policies.net.notna()) == [True] * 2 + [False] * 7
    assert found.net.value == pytest.approx(found.policies.net.sum())
    assert found.skipped.equals(caught.value.rows)


def test_bad_dates_and_funds_are_faults_of_their_rows():
    book = example_book(5, layout="gan-valdez")
    book.loc[:2, "matDate"] = ["2014-06-01", "2030-02-30", "1 Jun 35"]
    book.loc[3, ["fundNum1", "fundValue1"]] = [11, 100]
    book[["fundNum2", "fundValue2"]] = ["2.0", 100]
    market = Market(rates=0.03, equity=dict.fromkeys(("us", "small", "int", "fixed", "money"), BlackScholes(0.1)))
    faults = Portfolio(book, market, mortality=None, skip_bad=True).skipped
    assert list(faults.column) == ["matDate"] * 3 + ["fundNum1"]
    assert all(
        word in cause for word, cause in zip(("matured", "not a date", "century", "'11'"), faults.cause, strict=True)
    )


def test_ambiguous_dates_are_not_guessed(tmp_path):
    dates = dict(zip(DATES, ("02/03/2010", "02/03/2030", "04/05/1960", "03/06/2014"), strict=True))
    example_book(1, layout="gan-valdez").assign(**dates).to_csv(file := tmp_path / "book.csv", index=False)
    with pytest.raises(ValueError, match="--date-order"):
        Portfolio(file, **OPTIONS)
    assert Portfolio(DataFile(path=file, date_order="day-first"), **OPTIONS).policy("1").duration == 4.25


def test_rows_that_outrun_given_scenarios_are_bad():
    times = np.arange(121) / 12
    given = ScenarioSet(times=times, levels={"equity": np.ones((2, 121))}, discount=np.exp(-0.03 * times))
    book = pd.DataFrame({"id": list("abc"), "product": ["GMMB", "GMAB", "GMIB"], "term": 10, "account": 100})
    causes = Portfolio(book, given, mortality=None, skip_bad=True).skipped.cause
    assert "year 20, with its renewals" in causes[0] and "the annuity runs to year 29" in causes[1]


def test_too_many_rows_and_absent_columns_are_refused(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="there is no column term"):
        Portfolio(example_book(3).drop(columns="term"), **OPTIONS)
    with pytest.raises(ValueError, match="fund_charge2 has no column of values"):
        Portfolio(example_book(3).assign(fund_charge2=0.01), **OPTIONS)
    monkeypatch.setattr(_rows, "MAX_POLICIES", 2)
    example_book(3).to_csv(file := tmp_path / "book.csv")
    with pytest.raises(ValueError, match="limit of 2 rows"):
        Portfolio(file, **OPTIONS)
