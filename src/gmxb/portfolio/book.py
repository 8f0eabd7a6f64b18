"""A book of policies that has been read and checked against its market and mortality."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from gmxb._arguments import check_kind
from gmxb._checks import check_count
from gmxb.contracts import riders
from gmxb.contracts.benefit_base import BenefitBase
from gmxb.contracts.cover import Rider
from gmxb.contracts.policy import Fund, Policy
from gmxb.data.market_files import MarketFile
from gmxb.data.source_file import DataFile
from gmxb.lives.annuities import Annuity
from gmxb.lives.lapses import Lapses
from gmxb.lives.mortality import LifeTable
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.joint.market import Market
from gmxb.markets.joint.scenario_set import ScenarioSet
from gmxb.portfolio import _products as products
from gmxb.portfolio._lives import BySex, Lives
from gmxb.portfolio._rows import UNKNOWN, Rows, read_rows
from gmxb.projection.engine import mix_weights

__all__ = ["BadRowsError", "Portfolio"]

BookSource: TypeAlias = pd.DataFrame | DataFile | Path | str
AnyMarket = Market | HybridMarket | MarketFile | ScenarioSet
Funds = Mapping[str, Mapping[str, float]]


class BadRowsError(ValueError):
    """Some rows cannot be valued. `rows` has the line, id, column and cause of every fault, as the message does."""

    def __init__(self, message: str, rows: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.rows = rows


def fault_lines(faults: pd.DataFrame) -> list[str]:
    """A line of text for each fault."""
    return [
        f"line {line}{f', id {name!r}' * bool(name)}{f', {column}' * bool(column)}: {cause}"
        for line, name, column, cause in faults.itertuples(index=False)
    ]


class Portfolio:
    """A book with its assumptions, every row checked. `value_portfolio` describes the arguments.

    `ids` are those of all the rows, `skipped` lists the faults of those left out, and `notes` say what was assumed.
    """

    def __init__(
        self,
        book: BookSource,
        market: AnyMarket,
        *,
        mortality: BySex,
        funds: Funds | None = None,
        lapses: Lapses | None = None,
        renewals: int = 1,
        skip_bad: bool = False,
    ) -> None:
        check_kind("market", market, Market, HybridMarket, MarketFile, ScenarioSet)
        check_kind("lapses", lapses, Lapses, type(None))
        check_count("renewals", renewals, at_least=0)
        if isinstance(market, MarketFile):
            funds = {**market.funds, **(funds or {})}
            market = market.market
        self.market = market if isinstance(market, ScenarioSet) else Market.of(market)
        self.lives, self.lapses = Lives(mortality), lapses
        rows = read_rows(book, renewals=renewals)
        self.ids, self.notes = rows.ids, rows.checker.records.notes
        held = self._find_funds(rows, funds or {})
        self._check_lives(rows)
        self._check_reach(rows)
        faults = sorted(rows.checker.faults.values(), key=lambda fault: fault.row)
        lines, name = rows.checker.records.lines, rows.checker.records.name
        self.skipped = pd.DataFrame(
            [(lines[row], rows.ids[row], column, cause) for row, column, cause in faults],
            columns=["line", "id", "column", "cause"],
        )
        good = np.setdiff1d(np.arange(len(rows.ids)), [fault.row for fault in faults])
        if not good.size or (faults and not skip_bad):
            remedy = " Mend them, or leave them out with --skip-bad (`skip_bad` in Python)." * bool(good.size)
            head = f"{name}: {lines.size - good.size:,} of {lines.size:,} rows cannot be valued, so none was.{remedy}"
            raise BadRowsError("\n  ".join([head, *fault_lines(self.skipped)]), self.skipped)
        # Everything from here on is in an order that the file's does not change. `places` lead back to that.
        by_id = good[np.argsort(rows.ids[good], kind="stable")]
        self.places = by_id[np.argsort(rows.terms["product"][by_id], kind="stable")]
        self.terms, self.accounts = rows.terms[self.places], rows.accounts[self.places]
        self.funds, self.charge_forces = held[self.places], -12 * np.log1p(-rows.charges[self.places] / 12)
        self._note_lives()

    def __len__(self) -> int:
        return len(self.terms)

    def __repr__(self) -> str:
        return f"Portfolio({len(self):,} policies)"

    def policy(self, id: str) -> Policy:
        """One policy of the row with this `id`, to value or project alone. Its `count` is not part of it."""
        if not (found := np.flatnonzero(self.ids[self.places] == str(id))).size:
            raise ValueError(f"no valued row has the id {str(id)!r}")
        row = found[0]
        terms = dict(zip(self.terms.dtype.names or (), self.terms[row].tolist(), strict=True))
        account, slots = float(self.accounts[row].sum()), np.flatnonzero(self.accounts[row]).tolist() or [0]
        funds = [
            Fund(
                share=float(self.accounts[row, slot] / account) if account else 1.0,
                mix=self.mixes[self.funds[row, slot]],
                charge=float(self.charge_forces[row, slot]),
            )
            for slot in slots
        ]
        return Policy(
            riders=self._riders(terms),
            term=terms["last"] / 12,
            premium=account,
            age=terms["age"] / 12 if terms["age"] >= 0 else None,
            duration=terms["duration"] / 12,
            funds=tuple(funds),
            fee=terms["fee"],
            other_charges=terms["other_charges"],
            fees_per_year=1,
            lapses=self.lapses,
        )

    def _riders(self, terms: dict[str, Any]) -> tuple[Rider, ...]:
        product, found = terms["product"], list[Rider]()
        base = BenefitBase(level=terms["base"], rollup=terms["rollup"], step_up=bool(products.STEPS_UP[product]))
        shared: dict[str, Any] = {"base": base, "reduced_by_withdrawals": "none"}
        if products.DEATH[product]:
            found.append(riders.DeathBenefit(**shared))
        if products.MATURITY[product]:
            found.append(riders.MaturityBenefit(**shared))
        if products.ACCUMULATION[product]:
            found.append(riders.AccumulationBenefit(every=(terms["duration"] + terms["term"]) / 12, **shared))
        if products.INCOME[product]:
            law, age = self.lives.laws[terms["sex"]], (terms["age"] + terms["term"]) / 12
            annuity = Annuity.life(law, age=age) if law else Annuity.certain(products.CERTAIN_YEARS)
            if math.isnan(rate := terms["payout_rate"]):
                rate = 1 / float(annuity.value_at_yield(math.expm1(products.GUARANTEED_FORCE)))
            found.append(riders.IncomeBenefit(payout_rate=rate, annuity=annuity, **shared))
        if products.WITHDRAWAL[product]:
            fixed: dict[str, Any] = {"balance": terms["balance"], "balance_follows_base": False, "pays_balance": False}
            found.append(riders.WithdrawalBenefit(base=base, rate=terms["withdrawal_rate"], **fixed))
        return tuple(found)

    def _find_funds(self, rows: Rows, funds: Funds) -> np.ndarray:
        """Each holding's number among `mixes`, which are all that the market offers, whatever the book holds."""
        indices = self.market.index_names()
        spelled = {index.upper(): index for index in indices}
        offered: dict[str, Mapping[str, float]] = {index: {index: 1.0} for index in indices}
        for number, mix in products.FUNDS.items():
            if set(mix) <= set(spelled):
                offered.setdefault(number, {spelled[index]: weight for index, weight in mix.items()})
        named = {str(name).casefold(): Fund(mix=mix).mix for name, mix in (offered | dict(funds)).items()}
        self.mixes: list[Any] = list(dict.fromkeys(named.values()))
        self.weights = mix_weights(self.mixes, indices)
        held, unnamed = np.zeros(rows.accounts.shape, np.int32), set[str]()
        for slot, (key, names) in enumerate(rows.funds.items()):
            codes, distinct = pd.factorize(names)
            keys = [re.sub(r"^(\d+)[.,]0+$", r"\1", name.casefold()) for name in distinct]
            numbers = [self.mixes.index(named[each]) if each in named else -1 for each in keys]
            found = np.array(numbers)[codes]
            unknown = (found < 0) & ((rows.accounts[:, slot] > 0) | ((slot == 0) & ~rows.accounts.any(axis=1)))
            if len(indices) > 1:
                choices = ", ".join(map(str, offered | dict(funds)))
                causes = [f"the market has several indices, so give one of {choices}; got {n!r}" for n in distinct]
                rows.checker.reject(unknown, key, np.array(causes, dtype=object)[codes].__getitem__)
            else:
                unnamed |= set(names[unknown]) - {""}
            held[:, slot] = np.maximum(found, 0)
        if unnamed:
            self.notes.append("the market has one index, so every fund follows it")
        return held

    def _check_lives(self, rows: Rows) -> None:
        check, terms, lives = rows.checker, rows.terms, self.lives
        sexed = (terms["sex"] != UNKNOWN) | (not lives.by_sex)
        if lives.by_sex:
            check.require("sex")
            check.reject(~sexed, "sex", lambda row: f"must be M or F, got {check.text('sex')[row]!r}")
        terms["sex"] = sex = np.maximum(terms["sex"], 0)
        if not lives.mortal:
            return
        age, end = terms["age"], terms["age"] + terms["term"]
        check.reject(age < 0, "age", "there is no value, and mortality needs one")
        check.reject(sexed & ~lives.covers(sex, age), "age", lambda row: lives.outside(sex[row], age[row]))
        late = sexed & products.INCOME[terms["product"]] & lives.covers(sex, age) & ~lives.covers(sex, end)
        check.reject(late, "term", lambda row: f"when the income starts, {lives.outside(sex[row], end[row])}")

    def _check_reach(self, rows: Rows) -> None:
        if not isinstance(market := self.market, ScenarioSet):
            return
        check, terms, end = rows.checker, rows.terms, market.times[-1]
        last = terms["last"] / 12

        def cause(row: int) -> str:
            renewed = ", with its renewals; see --renewals" * bool(terms["last"][row] > terms["term"][row])
            return f"the scenarios end at year {end:g}, but the policy runs to year {last[row]:.4g}{renewed}"

        check.reject(last > end + 1e-4, "term", cause)
        faulty = np.isin(np.arange(check.size), [row for row, _ in check.faults])
        income = np.flatnonzero(products.INCOME[terms["product"]] & ~faulty)
        lengths = np.count_nonzero(
            self.lives.annuities(terms["sex"][income], (terms["age"] + terms["term"])[income]), 1
        )
        keys, places = np.unique(np.column_stack([terms["term"][income], lengths]), axis=0, return_inverse=True)
        reasons = np.full(len(keys), "", dtype=object)
        for at, (month, length) in enumerate(keys):
            try:
                market.bond_terms(month / 12, month / 12 + np.array([length - 1]))
            except ValueError as error:
                reasons[at] = str(error)
        causes = np.full(check.size, "", dtype=object)
        causes[income] = reasons[places.ravel()]
        check.reject(causes != "", "product", causes.__getitem__)

    def _note_lives(self) -> None:
        product = self.terms["product"]
        if not self.lives.mortal and products.DEATH[product].any():
            self.notes.append("without mortality nobody dies, so death benefits are worth nothing")
        if not self.lives.mortal and products.INCOME[product].any():
            self.notes.append(f"without mortality an income is paid for {products.CERTAIN_YEARS} years certain")
        for law in dict.fromkeys(self.lives.given):
            if isinstance(law, LifeTable) and law.death_probabilities[-1] < 1:
                ends = self.terms["age"] + self.terms["last"] > 12 * (law.last_age + 1)
                if (ends | products.INCOME[product]).any() and np.prod(1 - np.array(law.death_probabilities)) > 1e-4:
                    self.notes.append(f"{law.name} was closed: those who reach {law.last_age + 1} die within a year")
