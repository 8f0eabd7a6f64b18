import io
import json
import math
import re

import openpyxl
import pandas as pd
import pytest

from gmxb import Estimate
from gmxb.cli import main
from gmxb.published import KnownSlipWarning, Table, exhibit, exhibits

FEES = {"g=0.05": 1.19, "g=0.055": 1.82, "g=0.06": 2.80}


def test_an_exhibit_has_the_work_s_shape_and_any_of_its_names():
    for work, name in (("marshall2011", "2.2"), ("Marshall", "Table 2.2"), ("marshall2011", "table_2_2")):
        table = exhibit(work, name)
        assert table.printed["fair_fee_pct"].tolist() == [1.19, 1.82, 2.80, 4.50, 8.84]
    assert table.computed.shape == table.grades.shape == table.std_errors.shape == (5, 1)
    assert table.computed.iloc[0, 0] == pytest.approx(1.19, abs=0.02)
    assert table.corrected is None
    assert table.inputs.loc["contract.premium", "value"] == 1000
    assert "benchmark-curve" in [finding.id for finding in table.findings]
    assert exhibit("marshall2011", "4.10").page == 205


@pytest.mark.parametrize(
    ("work", "name", "message"),
    [
        ("marshal", "2.2", "the nearest is 'marshall2011'"),
        ("marshall2011", "2.22", "has no exhibit '2.22'"),
        ("marshall2011", 4.1, "as text"),
        ("marshall2011", "Figure 2.1", "prints no numbers"),
    ],
)
def test_a_wrong_name_says_so(work, name, message):
    with pytest.raises(ValueError, match=message):
        exhibit(work, name)


def test_every_exhibit_renders_in_words_and_matches_its_own_print(root):
    ledger = pd.read_csv(root / "results/ledger.csv")
    listed = exhibits()
    assert listed["numbers"].sum() == len(ledger)
    assert listed["sharp"].sum() == (ledger["evidence"] == "sharp").sum()
    for work, name in listed[["source", "exhibit"]].itertuples(index=False):
        one = exhibit(work, name)
        assert not re.search(r"[a-z]_[a-z0-9]|[a-z]=", one.table().text(120)), (work, name)
        assert set(one.grade(one.printed)["grade"]) == {"match"}


def test_values_come_in_any_form(tmp_path):
    table = exhibit("marshall2011", "2.2")
    (long := tmp_path / "long.csv").write_text(
        "Row;Column;Value\n"
        + "".join(
            f"{row};fair_fee_pct;{value}\n".replace(f"{value}", f"{value}".replace(".", ","))
            for row, value in FEES.items()
        )
    )
    frame = pd.DataFrame({"fair_fee_pct": FEES})
    frame.to_csv(wide := tmp_path / "wide.csv")
    frame.to_excel(book := tmp_path / "wide.xlsx")
    keyed = {(row, "fair_fee_pct"): value for row, value in FEES.items()}
    nested = {table.label(row): {"Fair fee (%)": value} for row, value in FEES.items()}
    for values in (
        FEES,
        keyed,
        nested,
        frame,
        frame["fair_fee_pct"],
        long,
        str(wide),
        book,
        {0.05: 1.19, 0.055: 1.82, 0.06: 2.8},
    ):
        graded = table.grade(values)
        assert graded["value"].tolist() == list(FEES.values())
        assert graded["evidence"].tolist() == ["sharp"] * 3


def test_a_user_s_error_widens_the_tolerance_and_weakens_the_evidence():
    table = exhibit("marshall2011", "2.2")
    assert table.grade({"g=0.05": 1.4})["grade"].tolist() == ["differs"]
    for graded in (table.grade({"g=0.05": Estimate(1.4, 0.1)}), table.grade({"g=0.05": 1.4}, {"g=0.05": 0.1})):
        assert graded[["grade", "evidence"]].to_numpy().tolist() == [["match", "loose"]]
        assert graded["tolerance"][0] == pytest.approx(0.01 + 3 * math.hypot(0.1, table.cells["source_error"][0]))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "no values"),
        ({"g=0.5": 1}, "no row 'g=0.5'; the nearest is 'g=0.05'"),
        ({"g=0.05": "1.19"}, "not a finite number"),
        ({"g=0.05": 1.19, 0.05: 1.19}, "given twice"),
        ({"g=0.05": Estimate(1.19, 0.1), ("g=0.06", "fee"): 2}, "no column 'fee'"),
    ],
)
def test_bad_values_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        exhibit("marshall2011", "2.2").grade(values)


def test_a_failure_names_its_cells_and_a_nan_fails():
    with pytest.raises(AssertionError, match=r"(?s)1 of 3 .*g=0.055, fair_fee_pct: 2.5 .*g=0.06, fair_fee_pct: nan"):
        exhibit("marshall2011", "2.2").assert_matches(FEES | {"g=0.055": 2.5, "g=0.06": math.nan})


def test_a_known_slip_is_said_whichever_way_the_test_goes():
    table = exhibit("zhou_gao", "4")
    with pytest.warns(KnownSlipWarning, match="Known slip"):
        table.assert_matches(table.printed)
    with pytest.raises(AssertionError, match="The print follows a known slip"):
        table.assert_matches(table.corrected)
    table.assert_matches(table.corrected, against="corrected")
    with pytest.raises(AssertionError):
        table.assert_matches(table.printed, against="corrected")


def test_show_prints_and_exports(tmp_path, capsys):
    def show(*flags):
        assert main(["show", "marshall2011", "2.2", *flags]) == 0
        return capsys.readouterr().out

    assert re.search(r"Payout rate 5% +1.19 +1.19 ●", show())
    assert "| Payout rate 5% | 1.19 | 1.19 ● |" in show("--format", "markdown")
    assert r"Payout rate 5\% & 1.19 & 1.19 $\bullet$ \\" in show("--format", "latex")
    assert pd.read_csv(io.StringIO(show("--format", "csv")))["printed"][0] == 1.19
    show("--out", str(tmp_path / "fees.xlsx"))
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "fees.xlsx").active[4]] == [
        "Payout rate 5%",
        1.19,
        1.19,
    ]


def test_a_table_s_text_stays_text():
    table = Table.of(pd.DataFrame({"name": ["=1+1", "<b>"], "x": [1.5, math.nan]}), "Ours", formats={"x": ".2f"})
    assert openpyxl.load_workbook(io.BytesIO(table.xlsx())).active["A4"].data_type == "s"
    assert "&lt;b&gt;" in table.html()
    assert "=1+1  1.50" in table.text()


def test_check_s_exit_status(tmp_path, capsys):
    def check(text, *flags):
        (path := tmp_path / "mine.csv").write_text(f"row,column,value\n{text}\n")
        return main(["check", "marshall2011", "2.2", "--values", str(path), *flags])

    assert check("g=0.05,fair_fee_pct,1.19") == 0
    assert check("g=0.05,fair_fee_pct,one\ng=0.06,fair_fee_pct,2.8") == 2
    assert "line 2: 'one' is not a number" in capsys.readouterr().err
    assert check("g=0.05,fair_fee_pct,2", "--json") == 1
    assert json.loads(capsys.readouterr().out)["differences"][0]["row"] == "g=0.05"


def test_check_recomputes(capsys):
    assert main(["check", "ho2005", "text_appendix_b", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["numbers"] == 3


def test_a_row_is_shown_corrected_only_where_the_slip_reaches_it():
    page = exhibit("hardy2003", "13.7").table().html()
    assert (page.count('rowspan="2"'), page.count('rowspan="3"'), page.count(">corrected<")) == (4, 1, 1)
