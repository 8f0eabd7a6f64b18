import numpy as np
import pytest

from gmxb.data.curve_files import read_curve
from gmxb.data.mortality_files import read_life_table
from gmxb.data.source_file import DataFileError
from gmxb.markets.curves import YieldCurve

QUOTES = {"maturities": (0.5, 2.0, 10.0), "yields": (0.03, 0.035, 0.0425)}


@pytest.mark.parametrize(
    "content",
    [
        "maturity,yield\n0.5,0.03\n2,0.035\n10,0.0425\n",
        "0.5,3\n2,3.5\n10,4.25\n",
        "rate,maturity\n3,0.5\n3.5,2\n4.25,10\n",
        "Our curve of 2024\n\nTenor;Zero rate\n10Y;4,25 %\n2Y;3,5 %\n6M;3 %\nSource: the desk\n",
        "Laufzeit;Zins\n0,5;3\n2;3,5\n10;4,25\n",
        "months,rate (%)\n6,3\n24,3.5\n120,4.25\n",
        "6M,2Y,10Y\n3,3.5,4.25\n",
        "date,6M,2Y,10Y,30Y\n2024-02-29,3,3.5,4.25,\n2024-01-31,1,2,3,4\n",
        "maturity,discount factor\n0,1\n0.5,0.9851119396\n2,0.9323938199\n10,0.6537697851\n",
    ],
)
def test_every_layout_gives_the_same_curve(saved, content):
    curve = read_curve(saved(content)).values
    assert (curve.maturities, curve.compounding) == (QUOTES["maturities"], "continuous")
    np.testing.assert_allclose(curve.yields, QUOTES["yields"], atol=1e-9)


def test_the_treasury_s_download_is_bootstrapped_unless_told_otherwise(saved):
    file = saved('Date,"6 Mo","2 Yr","10 Yr"\n02/29/2024,3,3.5,4.25\n02/28/2024,1,2,3\n')
    assert read_curve(file).values.discount(10) == pytest.approx(YieldCurve.from_par_yields(**QUOTES).discount(10))
    assert "par yields" in read_curve(file).description
    assert read_curve(file, compounding="annual").values.discount(10) == pytest.approx(1.0425**-10)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t,y\n1,0.3\n2,0.5\n", "line 3.*--unit"),
        ("t,y\n1,3\n2,4\n2,5\n", "line 4.*repeats line 3.*--duplicates"),
        ("t,bid,ask\n1,3,4\n2,4,5\n", "--column"),
        ("t,y\n1,3\ntwo,4\n3,5\n", "line 3: 'two' is not a maturity"),
        ("t,y\n1,300\n2,400\n", "over 100%"),
    ],
)
def test_faults_in_a_curve(saved, content, message):
    with pytest.raises(DataFileError, match=message):
        read_curve(saved(content))


@pytest.mark.parametrize(
    "content",
    [
        "age,qx\n60,0.1\n61,0.25\n62,1\n",
        "AGE;Q(x)\n62+;100%\n61;25%\n60;10%\n",
        "age,deaths per 1000\n60,100\n61,250\n62,1000\n",
        'x,lx\n60,"1,000.0"\n61,900\n62,675\n63,0\n',
        "Year,Age,mx,qx,lx\n2020,60,0.2,0.1,1000\n2020,61,0.3,0.25,900\n2020,62,2,1,675\n",
        "Table Name:,Example\nTable Identity:,1234\n\nRow\\Column,1\n60,0.1\n61,0.25\n62,1\n",
    ],
)
def test_every_layout_gives_the_same_life_table(saved, content):
    table = read_life_table(saved(content)).values
    assert table.first_age == 60
    np.testing.assert_allclose(table.death_probabilities, [0.1, 0.25, 1])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("age,male,female\n60,0.1,0.1\n61,0.2,0.1\n", "'male', 'female'.*--column"),
        ("age,qx\n60,0.1\n62,0.2\n", "line 3: age 61 has no value"),
        ("age,qx\n60,0.9\n61,1.2\n", "line 3: 1.2 is no probability.*--unit percent"),
        ("age,lx\n60,900\n61,950\n", "line 3: 950 is more than the survivors"),
    ],
)
def test_faults_in_a_life_table(saved, content, message):
    with pytest.raises(DataFileError, match=message):
        read_life_table(saved(content))
