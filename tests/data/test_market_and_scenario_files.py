"""Market files, scenario files, and the examples of docs/markets.md."""

import re

import numpy as np
import pandas as pd
import pytest

from gmxb import InputWarning
from gmxb.contracts import GMAB
from gmxb.data import DataFile, DataFileError, read_market, read_scenarios
from gmxb.markets import BlackScholes, HullWhite, Jumps, Market, Merton, ScenarioSet, YieldCurve
from gmxb.projection import Engine

CURVE = YieldCurve.flat(0.03)
MARKET = Market(rates=HullWhite(curve=CURVE, mean_reversion=0.1, volatility=0.01), equity=BlackScholes(0.2))
MONTHS = np.arange(25)


def as_set(source, paths):
    block = next(source.scenarios(MONTHS / 12, paths=paths, rng=1))
    return ScenarioSet(times=block.times, levels={"equity": block.levels[:, 0].T}, discount=block.discount.T)


@pytest.fixture(scope="module")
def truth():
    return as_set(MARKET, 6)


@pytest.fixture
def write(tmp_path):
    def write(text, name="file.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def examples(root):
    page = (root / "docs/markets.md").read_text(encoding="utf-8")
    return lambda language: re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def long_frame(months, **grids):
    scenario, month = np.meshgrid(np.arange(1, 7), months, indexing="ij")
    return pd.DataFrame({name: each.ravel() for name, each in {"scenario": scenario, "month": month, **grids}.items()})


def assert_same(read, truth):
    assert read.paths == truth.paths
    np.testing.assert_allclose(read.times, truth.times)
    np.testing.assert_allclose(read.levels["equity"], truth.levels["equity"], rtol=1e-11)


@pytest.mark.parametrize("form", ["csv", "german", "utf16", "xlsx", "parquet", "npz", "arrays"])
def test_every_format_gives_back_the_scenarios(form, truth, tmp_path):
    grids = {"equity": 100 * truth.levels["equity"], "discount": truth.discount}
    frame = long_frame(MONTHS, **grids).sort_values(["month", "scenario"], ascending=[False, True])
    path = tmp_path / f"s.{ {'arrays': 'npz', 'german': 'csv', 'utf16': 'txt'}.get(form, form) }"
    if form == "parquet":
        pytest.importorskip("pyarrow")
    {
        "csv": lambda: frame.to_csv(path, index=False),
        "german": lambda: frame.to_csv(path, index=False, sep=";", decimal=","),
        "utf16": lambda: frame.to_csv(path, index=False, sep="\t", encoding="utf-16"),
        "xlsx": lambda: frame.to_excel(path, index=False),
        "parquet": lambda: frame.set_index(["scenario", "month"]).to_parquet(path),
        "npz": lambda: np.savez(path, **frame),
        "arrays": lambda: np.savez(path, time=MONTHS / 12, **grids),
    }[form]()
    assert_same(read := read_scenarios(path), truth)
    np.testing.assert_allclose(read.discount, truth.discount, rtol=1e-11)


@pytest.mark.parametrize(
    ("header", "of_growth", "options"),
    [
        ("equity_return", lambda growth: growth - 1, {}),
        ("equity return (%)", lambda growth: 100 * (growth - 1), {}),
        ("Log_Return", np.log, {}),
        ("equity", lambda growth: growth, {"kind": "growth-factors"}),
    ],
)
def test_returns_and_short_rates(header, of_growth, options, truth, write):
    levels, rates = truth.levels["equity"], -12 * np.diff(np.log(truth.discount))
    frame = long_frame(MONTHS[1:], **{header: of_growth(levels[:, 1:] / levels[:, :-1])}, short_rate=rates)
    assert_same(read := read_scenarios(write(frame.to_csv(index=False)), **options), truth)
    np.testing.assert_allclose(read.discount, truth.discount)


def test_a_short_rate_beside_levels_holds_over_the_next_step(write):
    read = read_scenarios(write("path,year,a,short rate,b\nx,0,1,2%,9\nx,1,1.1,4%,9\nx,2,1.2,,9\n"), indices=["a"])
    assert read.discount[0] == pytest.approx(np.exp([0, -0.02, -0.06]))
    assert "not used: b" in read.description


def test_wide_layouts(truth, write):
    frame = pd.DataFrame(truth.levels["equity"])
    by_row, by_column = frame.add_prefix("month "), frame.T.add_prefix("scenario_").rename_axis("month")
    for text in (by_row.to_csv(index=False), by_row.rename_axis("scenario").to_csv(), by_column.to_csv()):
        assert_same(read := read_scenarios(write(text), rates=0.03), truth)
        assert read.discount[0] == pytest.approx(CURVE.discount(MONTHS / 12))
    assert_same(read_scenarios(DataFile(path=write(frame.to_csv(index=False)), periods_per_year=12), rates=0), truth)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("scenario,month,a\n1,0,1\n1,1,1.1\n", "give the interest `rates`"),
        ("scenario,month,a,df\n1,1,0.01,1\n", "may hold levels, returns"),
        ("scenario,month,a,df\n1,0,1,1\n1,1,1.03,1\n1,2,0.98,1\n1,3,1.01,1\n", "may hold levels, returns"),
        ("scenario,month,a_level,df\n1,1,101,1\n", "levels need their start"),
        ("scenario,month,return,df\n1,0,0.01,1\n1,1,0.01,1\n", "return at time 0"),
        ("scenario,month,return,df\n1,1,2.5,1\n1,2,-0.9,1\n", "may be percents"),
        ("scenario,month,level,rate\n1,0,1,3\n1,1,1,3\n", "may be percents"),
        ("scenario,time,level,df\n1,0,1,1\n1,1,1,1\n1,2,1,1\n", "months or years"),
        ("scenario,year,level,df\n1,2024,1,1\n1,2025,1,1\n", "0 to 150 years"),
        ("scenario,month,level,df\n1,0,1,1\n1,1,1,1\n2,0,1,1\n", "scenario 2 has no row for month 1"),
        ("scenario,month,level,df\n1,0,1,1\n1,2,1,1\n1,3,1,1\n1,4,1,1\n", "dates are missing"),
        ("scenario,month,level,df\n1,0,1,1\n\n1,0,1,1\n", "line 4: scenario 1 has month 0 twice"),
        ("scenario,month,level,df\n1,0,1,1\n1,1,,1\n", "scenario 1, year 0.08333: 'level' is missing"),
        ("scenario,month,level,df\n1,0,1,1\n1,1,-2,1\n", "above 0, got -2"),
        ("scenario,month,level,df\n1,0,1,1\n1,1,oops,1\n", "line 3, column 'level': 'oops' is not a number"),
        ("scenario,month,level,df\n1,0,1,1\n1,1,1,1,7\n", "line 3"),
        ("scenario,month,level,df\n1,0,1,0.9\n1,1,1,0.8\n", "must start at 1"),
        ("scenario,month,a,a\n1,0,1,1\n", "two columns are named 'a'"),
        ("month,stocks,bonds\n0,1,1\n", "no scenario column"),
        ("1.0,1.01,1.02\n1.0,0.99,0.97\n", "not a header"),
    ],
)
def test_a_doubtful_scenario_file_is_refused(text, message, write):
    with pytest.raises(DataFileError, match=message):
        read_scenarios(write(text))


def test_the_engine_gives_the_same_flows_on_stored_scenarios(truth):
    engines = [Engine([GMAB(term=2, guarantee=110)], source) for source in (MARKET, truth)]
    drawn, stored = (each.walk(next(each.scenarios(paths=6, rng=1))).guarantee for each in engines)
    assert drawn.any()
    assert stored == pytest.approx(drawn)


def test_a_set_interpolates_with_a_warning_and_refuses_what_it_lacks(truth):
    yearly = ScenarioSet(times=[0, 1, 2], levels={"a": [[1, 1.21, 1]]}, discount=[1, 0.81, 0.7])
    with pytest.warns(InputWarning, match="12 months apart"):
        block = next(yearly.scenarios(np.array([0, 0.5, 2]), paths=1))
    assert (block.levels.ravel(), block.discount.ravel()) == (pytest.approx([1, 1.1, 1]), pytest.approx([1, 0.9, 0.7]))
    assert np.exp(yearly.bond_terms(1, np.array([1, 2]))[0]) == pytest.approx([1, 0.7 / 0.81])
    for call, message in [
        (lambda: next(truth.scenarios(np.array([0, 3]), paths=6)), "end at year 2"),
        (lambda: next(truth.scenarios(np.array([0, 1]), paths=7)), "only 6"),
        (lambda: truth.bond_terms(1, np.array([2])), "no bond prices"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_the_martingale_test_passes_sound_scenarios_only():
    sound = as_set(MARKET, 10_000)
    test = sound.martingale_test(CURVE)
    assert (test.passed, len(test.table)) == (True, 6)
    assert "zero-coupon bond" in sound.martingale_test(CURVE.shifted(0.001)).verdict
    assert not sound.martingale_test(CURVE.shifted(0.001)).passed
    assert as_set(MARKET.real_world(0.05), 10_000).martingale_test().verdict.startswith("Failed")


def test_the_docs_examples_run(examples, write, monkeypatch, capsys):
    monkeypatch.chdir(write(examples("text")[0], "scenarios.csv").parent)
    names = {}
    for example in examples("python"):
        exec(example, names)
    assert "bonds_return read as returns" in capsys.readouterr().out

    market, _ = read_market(
        write("{rates: 3%, indices: {equity: {model: fading_volatility, today: .4, long_run: .15}}}")
    )
    assert market.models == names["market"].models
    engine = Engine([GMAB(term=2)], market)
    paid = engine.walk(next(engine.scenarios(paths=20_000, rng=1))).guarantee
    exact = market.option_price("put", spot=100, strike=100, expiry=2)
    assert paid.mean() == pytest.approx(exact, abs=4 * paid.std() / np.sqrt(paid.size))


def test_the_docs_market_file(examples, write):
    market, funds = read_market(write(examples("yaml")[0], "market.yaml"))
    assert funds == {"balanced": {"stocks": 0.6, "bonds": 0.4}, "growth": {"small": 1}}
    assert market.models["small"] == Merton(0.2, Jumps(0.2, -0.15, 0.1))
    assert market.correlation_matrix[2].tolist() == [0.1, 0.05, 1, -0.6]
    assert (market.rates.volatility, market.rates.curve.yields) == (0.01, (0.03, 0.035, 0.04))


def test_a_market_file_finds_its_curve_and_reads_regimes(write):
    write("maturity,zero rate (%)\n1,3\n10,4\n", "curve.csv")
    model = "{model: regime_switching, volatilities: [10%, 30%], chain: {transition: [[.9, .1], [.2, .8]]}}"
    market, funds = read_market(write(f"rates: curve.csv\nindices: {{a: {model}}}", "market.yaml"))
    assert (market.rates.curve.yields, market.models["a"].volatilities, funds) == ((0.03, 0.04), (0.1, 0.3), {})


ONE, TWO = "indices: {a: {volatility: .2}}", "rates: 0, indices: {a: {volatility: .2}, b: {volatility: .1}}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ONE, "missing rates"),
        (f"rates: 3, {ONE}", "rates: .*for 3% write 0.03"),
        (f"rates: {{curve: .03, volatility: .01}}, {ONE}", "needs its mean_reversion"),
        (f"rates: 0, {ONE}, fund: x", "unknown key 'fund'"),
        ("rates: 0, indices: {a: {model: hestn}}", "index a: model must be one of .*'heston'"),
        ("rates: 0, indices: {a: {model: heston, v0: .04}}", "index a: missing kappa, theta, xi, rho"),
        ("rates: 0, indices: {a: {volatility: [.1, .2]}}", "volatility must be one number"),
        (TWO, "need their correlations"),
        (f"{TWO}, correlations: {{a: {{}}}}", "missing a with b"),
        (f"{TWO}, correlations: {{a: {{b: .5}}, b: {{a: .4}}}}", "both 0.5 and 0.4"),
        (f"rates: 0, {ONE}, funds: {{f: {{a: .9}}}}", "fund f: the weights must add up to 1"),
        (f"rates: 0, {ONE}, funds: {{f: b}}", "fund f: an index must be one of 'a'"),
    ],
)
def test_a_faulty_market_file_is_refused(text, message, write):
    with pytest.raises(DataFileError, match=message):
        read_market(write(f"{{{text}}}", "market.yaml"))
