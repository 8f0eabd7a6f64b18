import itertools
from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts.eia import EIA
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.valuation.indexed.eia import (
    eia_lattice_value,
    eia_option_value,
    eia_participation,
    eia_simulated_value,
    eia_value,
    trinomial_year,
)
from gmxb.valuation.root_finding import NoBreakEvenError

MARKET = PriceIndex(rate=0.06, dividend_yield=0.02, volatility=0.25)
DESIGNS = ("ptp", "car", "sar", "hwm", "power")
CONTRACTS = [
    *(EIA(design=design) for design in DESIGNS),
    EIA(design="ptp", participation=0.2, guaranteed_share=0.5),
    EIA(design="hwm", term=20, participation=0.15, guaranteed_share=1.0),
    EIA(design="car", floor=-0.1, cap=0.12, participation=1.3),
    EIA(design="car", floor=0.01, cap=0.02),
    EIA(design="sar", floor=-0.4, cap=0.15, participation=2.0, term=12),
    EIA(design="sar", floor=0.01, term=1, guaranteed_share=1.0),
]


def test_payoffs_by_hand():
    index = [200, 250, 225, 270]
    amounts = [EIA(design=design, term=3, participation=0.5).payoff(index) for design in DESIGNS]
    assert amounts == pytest.approx([117.5, 123.75, 122.5, 117.5, 100 * 1.35**0.5])
    assert EIA(design="hwm", term=2, participation=0.5).payoff(index[:3]) == pytest.approx(112.5)
    assert EIA(design="ptp", term=1).payoff([1, 0.5]) == pytest.approx(97.85)


@pytest.mark.parametrize("contract", CONTRACTS)
def test_values_agree_with_simulation(contract, rng):
    exact = eia_value(contract, MARKET)
    assert exact.error < 2e-3
    for control in (False, True):
        estimate = eia_simulated_value(contract, MARKET, paths=50_000, rng=rng, control=control)
        assert exact.value == pytest.approx(estimate.value, abs=4 * estimate.std_error + 1e-4)


def test_the_control_variate_cuts_the_error(rng):
    contract = EIA(design="car", cap=0.1)
    plain, controlled = (
        eia_simulated_value(contract, MARKET, paths=10_000, rng=rng, control=on) for on in (False, True)
    )
    assert controlled.std_error < plain.std_error / 3


def test_over_one_year_every_design_is_the_same_call():
    values = [eia_value(EIA(design=design, term=1, guaranteed_share=1.0), MARKET).value for design in DESIGNS[:4]]
    assert values == pytest.approx([values[0]] * 4, abs=2e-5)


@pytest.mark.parametrize("design", DESIGNS)
def test_limits(design):
    contract, calm = EIA(design=design), replace(MARKET, volatility=0.0)
    certain = calm.discount(7) * contract.payoff(np.exp(0.04 * np.arange(8)))
    assert eia_value(contract, calm).value == pytest.approx(certain, abs=1e-3)
    assert eia_option_value(replace(contract, participation=0.0), MARKET).value == pytest.approx(0, abs=1e-8)
    root = eia_participation(contract, MARKET, spread=0.02).value
    cost = eia_option_value(replace(contract, participation=root), MARKET).value
    assert cost == pytest.approx(100 - 95 * np.exp(-0.14), abs=1e-6)


@pytest.mark.parametrize(("design", "middle"), list(itertools.product(("car", "sar"), ("recombining", "mean"))))
def test_lattices_sum_over_every_path(design, middle):
    contract = EIA(design=design, cap=0.1, term=4)
    chances, credits = map(np.array, trinomial_year(contract, MARKET, middle))
    paths = np.array(list(itertools.product(range(3), repeat=4)))
    factors = np.prod(1 + credits[paths], axis=1) if design == "car" else 1 + credits[paths].sum(axis=1)
    expected = MARKET.discount(4) * chances[paths].prod(axis=1) @ np.maximum(100 * factors, contract.guarantee)
    assert eia_lattice_value(contract, MARKET, middle=middle) == pytest.approx(expected)
    assert expected == pytest.approx(eia_value(contract, MARKET).value, rel=3e-3)


@pytest.mark.parametrize(("design", "spread"), list(itertools.product(("car", "sar"), (0.02, 0.03))))
def test_a_low_cap_leaves_no_break_even(design, spread):
    with pytest.raises(NoBreakEvenError, match="even at a participation of 10000%"):
        eia_participation(EIA(design=design, cap=0.1), MARKET, spread=spread)


def test_bad_input_is_named():
    with pytest.raises(NoBreakEvenError, match="even with no participation"):
        eia_participation(EIA(design="car", floor=0.08), MARKET, spread=0.01)
    with pytest.raises(ValueError, match="only the ratchets"):
        EIA(design="ptp", cap=0.1)
    with pytest.raises(ValueError, match="cap must be at least the floor"):
        EIA(design="car", floor=0.03, cap=0.02)
    with pytest.raises(ValueError, match="needs a ratchet with a cap"):
        eia_lattice_value(EIA(design="car"), MARKET)
    with pytest.raises(ValueError, match="index needs 8 levels"):
        EIA(design="ptp").payoff([1, 2])
