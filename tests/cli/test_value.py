import json
import subprocess
import sys

import numpy as np
import pytest

from gmxb.cli import main
from gmxb.markets import black_price


@pytest.fixture
def value(capsys):
    def run(command):
        assert main(["value", *command.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_the_income_benefit(value):
    answer = value(
        "gmib --payout-rate 0.065 --rollup 0.05 --term 10 --volatility 0.2 --rate 0.05 --fee 0.03 --premium 1000"
    )
    assert answer["value"] == pytest.approx(1002.4, abs=0.5)
    assert 0 < answer["std_error"] < 0.3
    assert answer["fair_fee"] == pytest.approx(0.0306, abs=2e-4)


def test_the_withdrawal_benefit(value):
    answer = value(
        "gmwb --withdrawal-rate 0.1 --volatility 0.2 --rate 0.05 --behaviour partial --penalty 0.1 --dates-per-year 2"
    )
    assert answer["fair_fee"] == pytest.approx(0.01336, abs=3e-5)
    static, total = (value(f"gmwb --behaviour {each} --penalty 3%")["fair_fee"] for each in ("static", "total"))
    assert static == pytest.approx(0.0097, abs=1e-4)
    assert total > static


def test_a_maturity_benefit_is_a_put(value):
    answer = value("gmmb --term 7 --rate -0.5% --fee 2% --volatility 25%")
    put = black_price("put", forward=100 * np.exp(-0.14), strike=100 * np.exp(0.035), deviation=0.25 * np.sqrt(7))
    assert answer["guarantee_value"] == pytest.approx(put)
    assert answer["fair_fee"] is None
    assert "no fair fee exists" in answer["notes"][0]


@pytest.mark.parametrize("product", ["gmmb", "gmdb", "gmab", "glwb"])
def test_the_fair_fee_makes_the_value_the_premium(value, product):
    assert value(f"{product} --fee {value(product)['fair_fee']}")["value"] == pytest.approx(100, abs=0.01)


def test_a_curve_and_a_life_table_from_files(value, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "curve.csv").write_text("Tenor;Zero\n1Y;5,0%\n30Y;5,0%\n")
    (tmp_path / "life.csv").write_text("age,men,women\n" + "".join(f"{age},0.02,0\n" for age in range(50, 80)))
    flat, moving = value("gmib --paths 4096"), value("gmib --paths 4096 --curve curve.csv")
    assert value("gmib --paths 4096 --curve curve.csv --rate-volatility 0")["value"] == pytest.approx(flat["value"])
    assert moving["assumptions"]["rate_model"] == "Hull-White"
    assert moving["value"] > flat["value"]
    assert main(["value", "gmdb", "--curve", "curve.csv", "--mortality", "life.csv"]) == 2
    assert "--mortality-column" in capsys.readouterr().err
    assert value("gmdb --curve curve.csv --mortality life.csv --mortality-column women")["guarantee_value"] == 0


def test_the_readable_answer_has_its_error_and_assumptions(capsys):
    main(["value", "gmib", "--paths", "4096", "--payout-rate", "9%"])
    text = capsys.readouterr().out
    assert all(words in text for words in ("standard error", "none exists", "payout rate    0.09"))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("gmib --volatility 20", "write 20% or 0.2"),
        ("gmib --fee nan", "got nan"),
        ("gmib --fee three", "'three' is not a number"),
        ("gmib --paths 1e12", "limit of 5,000,000"),
        ("gmib --paths 5000000 --term 50", "more than the limit"),
        ("gmib --curve nowhere.csv", "cannot open nowhere.csv"),
        ("gmwb --age 60", "--age needs a table"),
        ("gmwb --behaviour partial --dates-per-year 365 --withdrawal-rate 1%", "grid"),
        ("gmdb --age 125", "age 125 is outside"),
        ("gmdb --mortality 99999999", "no table 99999999"),
        ("gmab --rollovers 25", "25"),
    ],
)
def test_a_mistake_gets_a_message(command, message, capsys):
    try:
        status = main(["value", *command.split()])
    except SystemExit as stop:
        status = stop.code
    assert status == 2
    assert message in capsys.readouterr().err


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "gmxb", "value", "gmib", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "(default: 0.065)" in " ".join(done.stdout.split())
    assert "numpy" not in done.stderr


@pytest.mark.parametrize("product", ["gmib --paths 256", "glwb --withdrawal-rate 15%", "gao"])
def test_a_short_table_is_closed_and_a_short_curve_held_flat(value, tmp_path, product):
    rates = "age,qx\n" + "".join(f"{age},{0.05 * 1.1 ** (age - 80)}\n" for age in range(80, 101))
    (tmp_path / "open.csv").write_text(rates)
    (tmp_path / "closed.csv").write_text(rates + "101,1\n")
    (tmp_path / "curve.csv").write_text("maturity,zero rate (%)\n1,2\n2,3.5\n")
    short, whole = (
        value(f"{product} --age 85 --mortality {tmp_path / name} --curve {tmp_path / 'curve.csv'}")
        for name in ("open.csv", "closed.csv")
    )
    assert short["value"] == whole["value"]
    assert [any("was closed" in note for note in each["notes"]) for each in (short, whole)] == [True, False]
    assert any("held flat from 2 to" in note for note in short["notes"])


def test_heston_and_jumps_have_their_limits(value):
    plain = value("gmmb --fee 1% --volatility 30%")["value"]
    assert value("gmmb --fee 1% --heston 0.09 1 0.09 0.0001 -0.5")["value"] == pytest.approx(plain, abs=1e-3)
    assert value("gmmb --fee 1% --volatility 30% --jumps 0 -10% 0.1")["value"] == pytest.approx(plain)
    assert value("gmmb --fee 1% --volatility 30% --jumps 1 -10% 0.1")["value"] > plain + 0.5


def test_lapses_and_step_ups(value):
    plain, lapsing = (value(f"gmmb --fee 1% {more}")["guarantee_value"] for more in ("", "--lapse-rate 5%"))
    assert lapsing == pytest.approx(plain * 0.95**10)
    dynamic = value("gmmb --fee 1% --lapse-rate 5% --dynamic-lapses c3 --paths 20000")
    assert lapsing + 4 * dynamic["guarantee_value_std_error"] < dynamic["guarantee_value"] < plain
    stepped = value("gmmb --fee 1% --step-up --paths 20000")["guarantee_value"]
    assert plain < stepped < value("gmmb --fee 1% --lookback")["guarantee_value"]


def test_greeks_are_the_slopes_of_the_guarantee(value):
    low, high = (value(f"gmmb --volatility {each}")["guarantee_value"] for each in (0.199, 0.201))
    assert value("gmmb --greeks")["greeks"]["vega"] == pytest.approx((high - low) / 0.002, rel=1e-4)


def test_a_policy_file_is_the_contract_that_it_spells(value, tmp_path, capsys):
    (path := tmp_path / "policy.yaml").write_text("term: 7\nfee: 2%\nriders: [maturity]\n")
    assert value(f"policy {path} --rate 3%")["value"] == pytest.approx(
        value("gmmb --term 7 --fee 2% --rate 3%")["value"]
    )
    for text, message in (
        ("riders: [{type: death, base: {stepup: true}}]", "the nearest is 'step_up'"),
        ("riders: [{type: withdrawal}]", "rider 1 (withdrawal) needs its rate"),
        ("riders: [gmdb]", "the type of rider 1 must be one of"),
        ("term: 5\nfee: yes", "fee must be numeric"),
        ("term: 5\nlapses: 5", "for 5% write 0.05"),
    ):
        path.write_text(text)
        assert main(["value", "policy", str(path)]) == 2
        assert message in capsys.readouterr().err
