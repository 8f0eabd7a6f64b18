"""The GMIB on lattice paths when the account holds bonds too, or its holders lapse, withdraw and transfer at random."""

from dataclasses import replace

import numpy as np

from gmxb._arguments import checked
from gmxb._types import Array
from gmxb.contracts.funds import BalancedFund, RandomBehaviour
from gmxb.contracts.gmib import GMIB
from gmxb.markets.joint.lattice_market import LatticeMarket
from gmxb.markets.rates.ho_lee import LatticePaths

__all__ = ["LatticeAccounts"]


class LatticeAccounts:
    """Stock and bond returns along `paths`, on which any GMIB, fund and behaviour can be projected."""

    @checked
    def __init__(self, market: LatticeMarket, paths: LatticePaths, *, rng: np.random.Generator) -> None:
        self.market, self.paths = market, paths
        self.discount = market.rates.path_discounts(paths)
        self.stock = market.discounted_stock(paths, rng=rng) / self.discount
        self._stock_growth = np.asfortranarray(self.stock[:, 1:] / self.stock[:, :-1])  # a step's paths lie together
        self._bond_growth: dict[float, Array] = {}

    @checked
    def guarantee_values(
        self,
        contract: GMIB,
        *,
        fund: BalancedFund | None = None,
        behaviour: RandomBehaviour | None = None,
        rng: np.random.Generator,
    ) -> Array:
        """The insurer's discounted payment at the term in each scenario, per policy at issue; by default all stock."""
        fund, behaviour = fund or BalancedFund(), behaviour or RandomBehaviour()
        rates, count = self.market.rates, len(self.stock)
        if self.paths.steps != rates.step_of(contract.term):
            raise ValueError(
                f"the paths have {self.paths.steps} steps, but the term has {rates.step_of(contract.term)}"
            )
        stock = self._stock_growth
        holds_bonds = fund.equity_share < 1 or behaviour.transfer_volatility > 0
        bonds = self.bond_growth(fund.bond_term) if holds_bonds else stock
        lapse_rate, withdrawal_rate = behaviour.draw_rates(paths=count, rng=rng)
        state, share = contract.at_issue(), np.full((count, 1), fund.equity_share)
        for year in range(1, contract.term + 1):
            steps = slice(rates.step_of(year - 1), rates.step_of(year))
            growth = np.prod(share * stock[:, steps] + (1 - share) * bonds[:, steps], axis=1)
            state = contract.advance(state, year=year, growth=growth)
            if year < contract.term:
                taken = withdrawal_rate * state.account
                peak, base = np.maximum(state.peak - taken, 0), np.maximum(state.rollup_base - taken, 0)
                state = replace(state, account=state.account - taken, peak=peak, rollup_base=base)
                share = behaviour.transfer(share, rng=rng)
        annuity = rates.annuity_values(contract.annuity, time=contract.term)[self.paths.states(self.paths.steps)]
        in_force = (1 - lapse_rate) ** (contract.term - 1) * (1 - contract.lapse_rate) ** contract.term
        return self.discount[:, -1] * in_force * (contract.maturity_legs(state, annuity).max(axis=0) - state.account)

    def bond_growth(self, bond_term: float) -> Array:
        """The growth in each step of a zero-coupon bond bought at its start with `bond_term` years to run."""
        if bond_term not in self._bond_growth:
            rates, growth = self.market.rates, []
            for step in range(self.paths.steps):
                maturity = step / rates.steps_per_year + bond_term
                sold = rates.path_bond_prices(self.paths, step=step + 1, maturity=maturity)
                growth.append(sold / rates.path_bond_prices(self.paths, step=step, maturity=maturity))
            self._bond_growth[bond_term] = np.array(growth).T
        return self._bond_growth[bond_term]
