"""A reader must establish what a column means, and never assume it."""

import datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from gmxb.data import DataFileError, read_curve, read_life_table, read_returns
from gmxb.lives import LifeTable
from gmxb.markets import YieldCurve

AGES = np.arange(70, 90)
Q = np.append(0.02 * 1.12 ** np.arange(19), 1)
L = 1e5 * np.cumprod([1, *(1 - Q[:-1])])
FUNCTIONS = {
    "qx": Q,
    "px": 1 - Q,
    "mx": Q / (1 - Q / 2),
    "lx": L,
    "dx": L * Q,
    "ex": np.cumsum(L[::-1])[::-1] / L - 0.5,
}
TENORS = {"maturities": (1, 5, 10), "yields": (0.02, 0.03, 0.04)}
PAR = float(YieldCurve.from_par_yields(**TENORS).discount(10))
RETURNS = np.round(5 * np.sin(np.arange(24)), 2)
MONTHS = [(2010 + k // 12, k % 12 + 1) for k in range(24)]


def lines(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("header", "function"),
    [
        *((name, name) for name in FUNCTIONS),
        ("p(x)", "px"),
        ("Probability of surviving", "px"),
        ("Central death rate", "mx"),
        ("Life expectancy", "ex"),
        ("Number of survivors", "lx"),
        ("Women", "qx"),
    ],
)
def test_each_function_gives_the_same_rates(saved, header, function):
    ages = [*AGES[:-1], "89+"]
    table = read_life_table(saved(f"Age,{header}\n" + lines(ages, FUNCTIONS[function]))).values
    np.testing.assert_allclose(table.death_probabilities, Q)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            "Men,,,,Women\nage,mx,qx,,age,mx,qx\n" + lines(AGES, Q, Q / 2, [""] * 20, AGES, Q / 3, Q),
            {"column": "women"},
        ),
        ("sex,age,qx\n" + lines(["M"] * 20, AGES, Q / 2) + lines(["F"] * 20, AGES, Q), {"column": "F"}),
        ("Males\nage,qx\n" + lines(AGES, Q / 2) + "\nFemales\nage,qx\n" + lines(AGES, Q), {"block": "female"}),
        ("Year,Age,qx\n" + lines([2001] * 20, AGES, Q / 2) + lines([2002] * 20, AGES, Q), {}),
        ("Year,Age,qx\n" + lines([2001] * 20, AGES, Q) + lines([2002] * 20, AGES, Q / 2), {"year": 2001}),
        ("Age,2001,2002\n" + lines(AGES, Q / 2, Q), {}),
        ("Age,Lx,lx\n" + lines([f"{age}-{age + 1}" for age in AGES[:-1]] + ["89 and over"], L * (1 - Q / 2), L), {}),
        ("Nowhere, Death rates (period 1x1)\n\n Age Total\n" + lines(AGES, FUNCTIONS["mx"]).replace(",", "  "), {}),
        ("Age,survival probability\n" + lines([*AGES, 90], [*L / 1e5, 0]), {}),
        ("Age,1000qx\n" + lines(AGES, 1000 * Q), {}),
        ("Age,mine\n" + lines(AGES, 1 - Q), {"quantity": "px"}),
    ],
)
def test_layouts_of_life_tables(saved, content, options):
    table = read_life_table(saved(content, **options)).values
    assert table.first_age == 70
    np.testing.assert_allclose(table.death_probabilities, Q)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Age,Male\n" + lines(AGES, np.linspace(0.015, 0.008, 20)), "do not rise"),
        ("Age,Male\n" + lines(AGES, [0.01] * 10 + [0.011] * 10), "do not rise"),
        ("Age,Improvement\n" + lines(AGES, Q), "none of the functions"),
        ("Age,Male\n" + lines(AGES, 1 - Q), "head it px"),
        ("Age,Deaths\n" + lines(AGES, AGES * 7), "radix"),
        ("Age,qx\n60-64,0.05\n65-69,0.08\n", "abridged"),
        ("Males\nage,qx\n" + lines(AGES, Q) + "Females\nage,qx\n" + lines(AGES, Q), "1: Males.*2: Females"),
        ("Content Type:,Projection Scale\nRow\\Column,1\n" + lines(AGES, Q), "not a mortality table"),
    ],
)
def test_what_is_no_life_table_is_refused(saved, content, message):
    with pytest.raises(DataFileError, match=message):
        read_life_table(saved(content))


@pytest.mark.parametrize(
    "content",
    [
        "Table #,1\nRow\\Column,1,2\n60,0.1,0.2\n61,0.15,0.25\n\nTable #,2\nRow\\Column,1\n62,0.3\n63,0.4\n",
        "Issue age,1,2,Ultimate\n60,0.1,0.2,0.3\n61,0.15,0.25,0.4\n",
        '<XTbML><Table><Values><Axis t="61"><Axis><Y t="1">0.15</Y><Y t="2">0.25</Y></Axis></Axis></Values></Table>'
        '<Table><Values><Axis><Y t="62">0.3</Y><Y t="63">0.4</Y></Axis></Values></Table></XTbML>',
    ],
)
def test_select_and_ultimate_files(saved, content):
    ultimate, select = (read_life_table(saved(content), selection_age=age) for age in (None, 61))
    assert (ultimate.values.first_age, ultimate.values.death_probabilities) == (62, (0.3, 0.4))
    assert "only the ultimate" in ultimate.description
    assert (select.values.first_age, select.values.death_probabilities) == (61, (0.15, 0.25, 0.4))


def test_tables_by_number():
    with pytest.raises(ValueError, match="1: Employee-Male; 2: Healthy Annuitant-Male; 3: Disabled"):
        LifeTable.from_pymort(3123)
    assert LifeTable.from_pymort(3123, population="healthy").death_probability(50) == 0.004064
    assert LifeTable.from_pymort(2319, selection_age=17).death_probabilities[:3] == (0.000282, 0.000386, 0.000462)
    for number in (754, 951, 49, 1584):
        with pytest.raises(ValueError, match="not a mortality table"):
            LifeTable.from_pymort(number)


@pytest.mark.parametrize(
    ("content", "discount"),
    [
        ("maturity,semi-annual zero rate\n1,2\n5,3\n10,4\n", 1.02**-20),
        ("Spot rates compounded annually\nmaturity,rate\n1,2\n5,3\n10,4\n", 1.04**-10),
        ("Annual report\nmaturity,rate\n1,2\n5,3\n10,4\n", np.exp(-0.4)),
        (",Euro\n,EUR_SWP_LLP_20_EXT_40_UFR_3.3\n1,0.02\n5,0.03\n10,0.04\n", 1.04**-10),
        ("Treasury constant maturity yields\nmaturity,yield\n1,2\n5,3\n10,4\n", PAR),
        ("maturity,instantaneous forward\n1,2\n5,3\n10,4\n", np.exp(-0.02 - 0.1 - 0.175)),
        ("Yield to maturity,Years\n2,1\n3,5\n4,10\n", PAR),
        ("maturity,rate (bp)\n1,20\n5,30\n10,40\n", np.exp(-0.04)),
        ("maturity,discount\n1,0.98\n5,0.9\n10,0.7\n", 0.7),
        ("Time Period,RIFLGFCY01_N.B,RIFLGFCY05_N.B,RIFLGFCY10_N.B,RIFLGFCY10_XII_N.B\n2020-01-02,2,3,4,1\n", PAR),
        ("date,BD.CDN.1YR.DQ.YLD,BD.CDN.5YR.DQ.YLD,BD.CDN.10YR.DQ.YLD,BD.CDN.LONG.DQ.YLD\n2020-01-02,2,3,4,5\n", PAR),
        ("Date,ZC025YR,ZC1000YR\n2020-01-02,0.02,0.04\n", np.exp(-0.4)),
        ("date,tenor,rate\n2020-01-03,1,2\n2020-01-03,10,4\n2020-01-02,1,5\n2020-01-02,10,6\n", np.exp(-0.4)),
        ("TYPE,TIME_PERIOD,OBS_VALUE\nSR_1Y3M,2020-01-02,2\nSR_10Y,2020-01-02,4\nIF_10Y,2020-01-02,5\n", np.exp(-0.4)),
    ],
)
def test_what_a_curve_s_quotes_mean(saved, content, discount):
    assert read_curve(saved(content)).values.discount(10) == pytest.approx(discount)


def test_bills_on_a_discount_basis(saved):
    curve = read_curve(saved("DATE,DTB3,DGS1,DGS10\n2020-01-02,8,8.5,9\n")).values
    assert curve.discount(0.25) == pytest.approx(1 - 0.08 * 91.25 / 360)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,1 to 3 year,3 to 5 year,Over 10 years\n2020-01-02,2,3,4\n2020-01-03,2,3,4\n", "bands"),
        ("maturity,yield\n1-3 years,2\n3-5 years,3\n", "band"),
        ("date,short,long\n2020-01-02,2,3\n2020-01-03,2.5,4\n", "name maturities"),
        ("bid yield,ask yield\n2,2.1\n3,3.1\n", "cannot tell"),
        ("maturity,forward rate\n1,2\n5,3\n", "forward rates"),
        ("maturity,yield (%)\n9,4\n10,0.04\n11,4\n", "no curve"),
    ],
)
def test_what_is_no_curve_is_refused(saved, content, message):
    with pytest.raises(DataFileError, match=message):
        read_curve(saved(content))


def test_a_preamble_codes_and_further_blocks(saved):
    months = [f"{year}{month:02}" for year, month in MONTHS]
    content = (
        "Made for a test, in 201201, from nothing.\nCodes, such as -99.99, mark gaps.\n\n  Value weighted\n,Mom\n"
        + lines(months, ["  -99.99", *(f"  {each}" for each in RETURNS[1:])])
        + "\n  Equal weighted\n,Mom\n"
        + lines(months, -RETURNS)
        + "\n  Annual\n,Mom\n2010, 5.0\n2011, -7.0\n\nCopyright 2012\n"
    )
    reading = read_returns(saved(content, column="Mom"))
    np.testing.assert_allclose(reading.values, np.log1p(RETURNS[1:] / 100))
    assert "Annual" in reading.description
    np.testing.assert_allclose(read_returns(saved(content, block="equal")).values, np.log1p(-RETURNS / 100))


@pytest.mark.parametrize("dates", [[year + month / 100 for year, month in MONTHS], [f"{y}.{m}" for y, m in MONTHS]])
def test_october_as_a_number(saved, dates):
    returns = read_returns(saved("Date,R\n" + lines([str(each)[:7] for each in dates], RETURNS))).values
    assert list(zip(returns.index.year, returns.index.month, strict=True)) == MONTHS


@pytest.mark.parametrize("code", [-66, 9999])
def test_an_unknown_code_is_no_return(saved, code):
    months = [f"{year}-{month:02}" for year, month in MONTHS]
    with pytest.raises(DataFileError, match=f"line 25: {code} looks like a code"):
        read_returns(saved("date,r\n" + lines(months, [*RETURNS[:-1] / 100, code])))


def test_stacked_series_are_not_offered_a_flag_that_would_mix_them(saved):
    months = [f"{year}-{month:02}" for year, month in MONTHS]
    with pytest.raises(DataFileError, match="several series") as error:
        read_returns(saved("date,r\n" + lines(months, RETURNS) + lines(months, -RETURNS)))
    assert "--duplicates" not in str(error.value)


def test_day_numbers_in_a_1904_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["date", "return"])
    for (year, month), each in zip(MONTHS, RETURNS, strict=True):
        book.active.append([(datetime.date(year, month, 1) - datetime.date(1904, 1, 1)).days, each])
    book.save(tmp_path / "mac.xlsx")
    assert read_returns(tmp_path / "mac.xlsx").values.index[0].date() == datetime.date(2010, 1, 1)
