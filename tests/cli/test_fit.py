import json

import numpy as np
import pandas as pd
import pytest

from gmxb import estimation
from gmxb.cli import fit as flags
from gmxb.cli import main
from gmxb.data import us_wilkie_series


@pytest.fixture
def fit(capsys):
    def run(*arguments):
        assert main(["fit", *map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_one_model_on_a_chosen_period(fit, root):
    path = root / "examples/sp500.csv"
    returns = np.log(pd.read_csv(path, index_col=0, parse_dates=True).Close).diff()["1990":"2009-06"]
    answer = fit(path, "--model", "lognormal", "--start", "1990", "--end", "2009-06")
    assert answer["observations"] == 234
    assert answer["parameters"] == pytest.approx({"mu": returns.mean(), "sigma": returns.std(ddof=0)})
    regimes = fit(path, "--model", "RSLN-2")
    assert regimes["observations"] == 360
    assert regimes["std_errors"].keys() == regimes["parameters"].keys()
    assert regimes["log_likelihood"] > fit(path, "--model", "lognormal")["log_likelihood"] + 10


def test_the_ranking_with_its_calibration_test_and_plot(fit, root, tmp_path):
    answer = fit(root / "examples/sp500.csv", "--start", "2005", "--paths", "2000", "--plot", tmp_path / "a $b$.png")
    assert {each["model"] for each in answer["models"]} == set(estimation.RETURN_MODELS) == set(flags.RETURN_MODELS)
    scores = [each["sbc"] for each in answer["models"] if each["converged"]]
    assert scores == sorted(scores, reverse=True)
    assert len(answer["models"][0]["calibration"]["points"]) == 9
    assert (tmp_path / "a $b$.png").read_bytes().startswith(b"\x89PNG")


def test_models_of_several_series(fit, tmp_path):
    series = us_wilkie_series()
    in_percent = series * [100 if "yield" in name or "rate" in name else 1 for name in series]
    in_percent.rename(columns=lambda name: name.replace("_", " ").title()).to_csv(path := tmp_path / "us.csv")
    expected = estimation.fit_wilkie(series).log_likelihood
    assert fit(path, "--model", "wilkie")["log_likelihood"] == pytest.approx(expected, abs=1e-4)
    assert fit(path, "--model", "var1", "--columns", "long yield", "dividend yield")["observations"] == len(series) - 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,p\n2024-01,100\n2024-02,101\n2024-03,99\n", "at least 30 values"),
        ("date,p\n" + "".join(f"{year},100\n" for year in range(1950, 2020)), "returns"),
        ("date,a,b\n2024-01,100,1\n2024-02,101,2\n", "--column"),
    ],
)
def test_a_file_that_cannot_be_fitted_gets_a_message(content, message, tmp_path, capsys):
    (path := tmp_path / "prices.csv").write_text(content)
    assert main(["fit", str(path), "--model", "rsln2"]) == 2
    assert message in capsys.readouterr().err
