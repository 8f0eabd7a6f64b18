"""The named static portfolios of chapter 3, and what its studies share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cache
from math import sqrt
from typing import Any

import numpy as np

from gmxb._types import Array
from gmxb.contracts.gmib import GMIB
from gmxb.estimate import Estimate
from gmxb.hedging.losses import loss_estimates, taken_legs
from gmxb.hedging.optimisers.one_period import InfeasibleHedgeError, Objective, UnboundedHedgeError
from gmxb.hedging.static.hedger import StaticHedge, StaticHedger, gmib_legs
from gmxb.hedging.static.instruments import (
    Instrument,
    InstrumentPricer,
    LookbackCall,
    LookbackPut,
    MaturityScenarios,
    Put,
    Stock,
    ZeroCouponBond,
)
from gmxb.markets.joint.hybrid import HybridMarket, MarketPaths
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.static import Static
from gmxb.papers.recipe import Run
from gmxb.papers.sampling_error import from_replications

# The thesis's names for the library's legs and statistics.
LEG_KEYS = {"lookback": "lookback", "rollup": "guaranteed_return", "account": "account"}
_STATISTIC_KEYS = {
    "root_mean_square": "root_mshl",
    "quantile_1": "quantile_01",
    "quantile_5": "quantile_05",
    "quantile_50": "median",
    "quantile_95": "var_95",
    "quantile_99": "var_99",
}


@dataclass(frozen=True)
class Portfolio:
    """Instruments, the contract that they hedge, and the aim."""

    instruments: tuple[Instrument, ...]
    contract: GMIB
    objective: Objective = "cte"
    level: float = 0.99
    mean_loss: float | None = None

    @property
    def aim(self) -> dict[str, Any]:
        """The optimiser's options."""
        return {"objective": self.objective, "level": self.level, "mean_loss": self.mean_loss}

    def legs(self, scenarios: MaturityScenarios) -> dict[str, Array]:
        """The contract's legs. With no roll-up the base is still at least the premium (section 3.9)."""
        legs = gmib_legs(self.contract, scenarios)
        if "rollup" not in self.contract.guarantees:
            income = self.contract.premium * self.contract.payout_rate
            legs["lookback"] = np.maximum(legs["lookback"], income * self.contract.annuity.value(scenarios.discount))
        return legs

    def fit(self, hedger: StaticHedger, legs: Mapping[str, Array] | None = None) -> StaticHedge | None:
        """The optimal hedge, or None where a small sample or other inputs leave none."""
        try:
            return hedger.optimise(legs or self.legs(hedger.scenarios), self.instruments, **self.aim)
        except (InfeasibleHedgeError, UnboundedHedgeError) as reason:
            print(reason)
            return None


def portfolios(run: Run) -> dict[str, Portfolio]:
    """The optimised portfolios of Tables 3.2 to 3.14, by the thesis's names."""
    terms, setup = run.inputs(Contract), run.inputs(Static)
    cheap, fair = terms.gmib(fee=terms.market_fee), terms.gmib(fee=terms.fair_fee)
    maturities = dict.fromkeys((terms.term, terms.term + terms.annuity_years - 1))
    basic = (Stock(), *(ZeroCouponBond(maturity=maturity) for maturity in maturities))
    lookbacks = (LookbackCall(strike=setup.lookback_strike), LookbackPut())

    def holding(*instruments: Instrument) -> Portfolio:
        return Portfolio(instruments, cheap, level=setup.level)

    c3 = holding(Put(strike=setup.put_strike), *basic)
    c4b = replace(holding(*lookbacks, Put(strike=setup.c4b_put_strike), *basic), mean_loss=0.0)
    m1 = replace(holding(Put(strike=setup.mean_square_put_strike), *basic), objective="mean_square")
    m2a = replace(m1, instruments=(*lookbacks, *m1.instruments))
    return {
        "c1": holding(*basic[:2]),
        "c2": holding(*c3.instruments[:3]),
        "c3": c3,
        "c4a": holding(*lookbacks, Put(strike=setup.c4a_put_strike), *basic),
        "c4b": c4b,
        "m1": m1,
        "m2a": m2a,
        "m2b": replace(m2a, mean_loss=0.0),
        "e1": replace(c4b, contract=replace(cheap, guarantees=("lookback",))),
        "e2": replace(c4b, contract=replace(cheap, guarantees=("rollup",))),
        "f1": replace(c3, contract=fair),
        "f2": replace(c3, contract=fair, instruments=(*lookbacks, *c3.instruments)),
    }


class Experiment:
    """Repeats the thesis's procedure in one market: fresh scenarios, and lookback prices with its sampling error."""

    def __init__(self, run: Run, market: HybridMarket, *, price_paths: int) -> None:
        self.terms, self.setup, self.market = run.inputs(Contract), run.inputs(Static), market
        self.drift = run.inputs(Market).drift
        self.pricer = InstrumentPricer(market, term=self.terms.term, rng=run.rng("prices"), paths=price_paths)
        self._price_errors: dict[Instrument, float] = {}

    def in_market(self, market: HybridMarket, *, implied: float | None = None) -> "Experiment":
        """The experiment in another market, or with options priced at an `implied` volatility, on the same draws."""
        other = copy(self)
        other.market, other._price_errors = market, {}
        other.pricer = self.pricer.in_market(market, implied_volatility=implied)
        return other

    def paths(self, count: int, rng: np.random.Generator) -> MarketPaths:
        """Real-world paths on the anniversaries."""
        return self.market.simulate(times=np.arange(self.terms.term + 1), paths=count, rng=rng, drift=self.drift)

    def hedger(self, scenarios: MaturityScenarios, rng: np.random.Generator | None = None) -> StaticHedger:
        """A hedger with our prices or, given `rng`, with prices as one of the thesis's simulations might give them."""
        shock = cache(lambda kind: rng.standard_normal() if rng else 0.0)  # one run prices all strikes of a kind
        return StaticHedger(
            scenarios=scenarios,
            price=lambda each: self.pricer.price(each).value + shock(type(each)) * self.price_error(each),
            budget=self.terms.premium,
            notional=self.terms.premium,
            transaction_cost=self.setup.transaction_cost,
            bond_cost=self.setup.bond_cost,
        )

    def price_error(self, instrument: Instrument) -> float:
        """The error of a price from one of the thesis's simulations."""
        if not self.pricer.price(instrument).std_error:
            return 0.0
        if instrument not in self._price_errors:
            spread = float(self.pricer.present_values(instrument).std())
            self._price_errors[instrument] = spread / sqrt(self.setup.source_price_paths)
        return self._price_errors[instrument]


class Replicates:
    """Numbers from repeated experiments. Their mean is our result, and their spread the error of the thesis's one."""

    def __init__(self) -> None:
        self.values: dict[tuple[str, str, str], list[float]] = defaultdict(list)

    def add(self, exhibit: str, row: str, numbers: Mapping[str, Any]) -> None:
        """Add one experiment's numbers, by column."""
        for column, number in numbers.items():
            self.values[exhibit, row, column].append(float(number))

    def record(self, run: Run, *, corrected: bool = False) -> None:
        """Record every number, and that an exhibit has no answer if no experiment gave one."""
        for key, values in self.values.items():
            spread = float(np.std(values, ddof=1)) if len(values) > 1 else 0.0
            mean = round(float(np.mean(values)), 10) + 0.0  # round-off in an exact zero is no result
            if spread < 1e-6:
                run.record(*key, round(mean, 6) + 0.0, corrected=corrected)
            elif is_extreme(key[2]):
                estimate, spread = from_replications(np.round(values, 10) + 0.0)
                run.record(*key, estimate, source_error=spread, corrected=corrected)
            else:
                run.record(*key, Estimate(mean, spread / sqrt(len(values))), source_error=spread, corrected=corrected)
        for exhibit in run.study.corrected if corrected else run.study.exhibits:
            run.tables.setdefault((exhibit, corrected), {})


def is_extreme(column: str) -> bool:
    """Whether a column holds a CTE, a standard deviation or a root mean square, or a part or a ratio of them."""
    return column.startswith(("cte_", "std_", "root_mshl"))


def statistics(
    losses: Array, *, quantiles: Iterable[float] = (0.01, 0.5, 0.99), ctes: Iterable[float] = (0.99,)
) -> dict[str, Estimate]:
    """Loss statistics under the published column names."""
    found = loss_estimates(losses, quantiles=tuple(quantiles), ctes=tuple(ctes))
    return {_STATISTIC_KEYS.get(name, name): estimate for name, estimate in found.items()}


def key(instrument: Instrument) -> str:
    """An instrument's published name. The thesis's stock starts at 1,000."""
    names: dict[type, Callable[[Any], str]] = {
        Stock: lambda _: "stock",
        LookbackPut: lambda _: "lbp",
        LookbackCall: lambda option: f"lbc_{1000 * option.strike:g}",
        Put: lambda option: f"put_{1000 * option.strike:g}",
        ZeroCouponBond: lambda bond: f"zcb_{bond.maturity:g}",
    }
    return names[type(instrument)](instrument)


def units(hedge: StaticHedge) -> dict[str, float]:
    """The positions, under the published column names."""
    return {f"units_{key(each)}": held for each, held in hedge.positions.items()}


def weights(hedge: StaticHedge) -> dict[Instrument, float]:
    """Each position's share of the portfolio's value before transaction costs."""
    total = hedge.cost - hedge.transaction_costs
    return {each: held * hedge.prices[each] / total if total else 0.0 for each, held in hedge.positions.items()}


def exercise_shares(legs: Mapping[str, Array]) -> dict[str, float]:
    """How often each leg is the one taken, under the published column names."""
    shares = taken_legs(legs.values()).mean(axis=1).tolist()
    return {f"p_{LEG_KEYS[leg]}": share for leg, share in zip(legs, shares, strict=True)}
