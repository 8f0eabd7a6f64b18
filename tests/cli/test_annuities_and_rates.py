import json

import pytest

from gmxb.cli import main
from gmxb.data.frozen import treasury_curves
from gmxb.estimation.short_rates import fit_short_rate


@pytest.fixture
def answer(capsys):
    def run(command, *paths):
        assert main([*command.split(), *map(str, paths), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(("design", "rate"), [("ptp", 0.813), ("car", 0.500), ("sar", 0.5875), ("hwm", 0.657)])
def test_break_even_participation(design, rate, answer):
    found = answer(f"value eia --design {design} --spread 0.02 --volatility 0.2")
    assert found["participation"] == pytest.approx(rate, abs=5e-4)


def test_a_capped_ratchet_has_a_value_but_no_break_even(answer):
    found = answer("value eia --design car --cap 10% --volatility 25%")
    assert found["participation"] is None
    assert "no break-even participation exists" in found["notes"][0]
    assert (found["value"], found["option_value"]) == pytest.approx((86.66, 9.89), abs=0.01)


def test_the_annuity_option_under_each_model(answer):
    found = answer("value gao --model vasicek --mortality 1595")
    # Zhou and Gao's stated prices for each survivor, but for their last age of 110.
    survivors = found["assumptions"]["chance_in_force_at_vesting"] / 0.952966
    assert (found["value"], found["jamshidian_value"]) == pytest.approx(
        (5.411 * survivors, 6.807 * survivors), abs=0.01
    )
    for model in ("hull-white", "vasicek", "cir"):
        assert answer(f"value gao --model {model} --rate 3%")["value"] > answer(f"value gao --model {model}")["value"]
    for model in ("hull-white", "vasicek"):
        plain, tied = (answer(f"value gao --model {model} --correlation {each}") for each in (0, 0.5))
        assert tied["value"] < plain["value"] < plain["jamshidian_value"] == tied["jamshidian_value"]


def test_a_flat_curve_prices_like_a_flat_rate(answer, tmp_path):
    (path := tmp_path / "curve.csv").write_text("maturity,zero rate (%)\n1,4\n10,4\n30,4\n")
    on_curve = answer("value gao --compounding continuous --curve", path)
    assert on_curve["value"] == pytest.approx(answer("value gao --rate 4%")["value"])


@pytest.mark.parametrize(("model", "estimator"), [("vasicek", "exact"), ("cir", "nowman"), ("cir", "yu-phillips")])
def test_fitting_a_download_of_rates(model, estimator, answer, tmp_path):
    rates = treasury_curves()[0.25]["1982":"2006"]
    (100 * rates).rename("TB3MS").to_csv(path := tmp_path / "bills.csv")
    plot = ["--plot", tmp_path / "fit.png"] * (model == "vasicek")
    found = answer(f"fit --model {model} --estimator {estimator}", path, *plot)
    fit = fit_short_rate(rates, model, periods_per_year=12, estimator=estimator.replace("-", "_"))
    assert found["observations"] == 299
    assert found["log_likelihood"] == pytest.approx(fit.log_likelihood)
    assert found["parameters"] == pytest.approx(fit.parameters)
    assert found["std_errors"] == pytest.approx(fit.std_errors)
    assert (tmp_path / "fit.png").exists() == bool(plot)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("value eia --design hwm --cap 0.1", "only the ratchets"),
        ("value gao --long-run-rate 4%", "need --model vasicek or cir"),
        ("value gao --model cir --correlation 0.3", "needs --model hull-white or vasicek"),
        ("value gao --model cir --rate -1%", "must be at least 0"),
        ("value gao --age 100 --term 40", "140"),
        ("fit any.csv --model rsln2 --estimator nowman", "are for --model vasicek or cir"),
    ],
)
def test_a_mistake_gets_a_message(command, message, capsys):
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err
