import numpy as np
import pytest

from gmxb.hedging.pathwise import pathwise_hedge, stepwise_hedge
from gmxb.hedging.sensitivities import delta, rate_risk, zero_bond_overlay
from gmxb.markets.black import black_delta, black_price
from gmxb.markets.curves import YieldCurve


@pytest.fixture
def problem(rng):
    instruments = dict(zip("abcde", rng.normal(size=(5, 300)), strict=True))
    return 2 + 3 * instruments["a"] - instruments["c"] + 0.1 * rng.normal(size=300), instruments


def test_a_regular_design_gives_statsmodels_answer(problem, rng):
    from statsmodels.regression.linear_model import WLS

    liability, instruments = problem
    weights = rng.uniform(0.5, 2, 300)
    reference = WLS(liability, np.column_stack([np.ones(300), *instruments.values()]), weights).fit()
    hedge = pathwise_hedge(liability, instruments, weights=weights)
    np.testing.assert_allclose(list(hedge.positions.values()), reference.params)
    np.testing.assert_allclose(list(hedge.t_statistics.values()), reference.tvalues)
    assert hedge.r_squared == pytest.approx(reference.rsquared)


def test_redundant_and_idle_instruments_leave_the_fit_unchanged(problem):
    liability, instruments = problem
    more = instruments | {"a in cents": instruments["a"] / 100, "idle": np.zeros(300)}
    plain, singular = pathwise_hedge(liability, instruments), pathwise_hedge(liability, more)
    np.testing.assert_allclose(singular.values(more), plain.values(instruments))
    assert (singular.rank, singular.positions["idle"]) == (6, 0)
    assert singular.positions["a in cents"] == pytest.approx(100 * singular.positions["a"])


def test_elimination_keeps_what_matters(problem):
    liability, instruments = problem
    assert list(stepwise_hedge(liability, instruments, significance=1e-4).positions) == ["cash", "a", "c"]
    assert stepwise_hedge(5 * instruments["b"], instruments).positions == pytest.approx({"cash": 0, "b": 5})
    with pytest.raises(ValueError, match="3 paths are too few"):
        pathwise_hedge(liability[:3], {name: values[:3] for name, values in instruments.items()})


def test_key_rate_durations_of_bonds_on_a_flat_curve():
    risk = rate_risk(
        lambda curve: curve.discount([0.5, 4, 20]), YieldCurve.flat(0.03), key_rates=(1, 5, 10), shift=1e-5
    )
    np.testing.assert_allclose(risk.duration, [0.5, 4, 20])
    np.testing.assert_allclose(risk.key_rate_durations, [[0.5, 1, 0], [0, 3, 0], [0, 0, 20]], atol=1e-6)
    held = rate_risk(lambda curve: curve.discount(0.5), YieldCurve.flat(0.03), key_rates=(1, 5), fixed=(0,))
    assert held.duration == pytest.approx(0.25)


@pytest.mark.parametrize("compounding", ["continuous", "annual"])
def test_the_overlay_cancels_every_key_rate(compounding):
    curve = YieldCurve(maturities=(1, 5, 10), yields=(0.02, 0.03, 0.05), compounding=compounding)

    def owed(curve):
        return 100 * curve.discount(7) ** 2 + 30 * curve.discount(2)

    gaps = rate_risk(owed, curve, shift=1e-5).dollar_key_rate_durations
    faces = zero_bond_overlay(gaps, curve, key_rates=curve.maturities) / curve.discount(curve.maturities)
    net = rate_risk(lambda each: owed(each) - faces @ each.discount(curve.maturities), curve, shift=1e-5)
    np.testing.assert_allclose(net.dollar_key_rate_durations, 0, atol=1e-4)


def test_delta_is_black_s():
    option = {"strike": 90, "deviation": 0.3}
    assert delta(lambda spot: black_price("put", forward=spot, **option), 100, bump=1e-4) == pytest.approx(
        black_delta("put", forward=100, **option)
    )
