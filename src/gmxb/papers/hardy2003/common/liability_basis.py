"""The book's contracts and assumptions for chapters 6 to 11, as library objects."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.hedging.dynamic.delta import DeltaHedge
from gmxb.lives.decrements import Decrements, MonthlyMortality
from gmxb.lives.mortality import LifeTable, Mortality
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.papers.hardy2003.inputs.liabilities import Liabilities
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.recipe import Run

DATA_FILES = ("../inputs/appendix_a.csv", "../inputs/table_*_path.csv")
_APPENDIX_AGE = 50
_APPENDIX_LAPSE_FORCE = 0.08
_APPENDIX_SOURCE_TABLE = 428

Floor = TypeVar("Floor", GMAB, GMDB)


def printed_input(name: str) -> Array:
    """The columns of one of the book's printed input tables."""
    return np.loadtxt(Path(__file__).parents[1] / "inputs" / f"{name}.csv", delimiter=",", skiprows=1).T


def appendix_a() -> MonthlyMortality:
    """The mortality behind Appendix A, whose death probabilities are printed to only two digits.

    The log of the force is a quartic in time, fitted by Gauss-Newton to the two five-digit columns of survival.
    """
    months, staying, in_force, _ = printed_input("appendix_a")
    lapse, powers = _APPENDIX_LAPSE_FORCE / 12, np.vander(months / months[-1], 5)
    earlier = np.tri(months.size, k=-1)
    coefficients = np.linalg.lstsq(powers, np.log(-np.log(staying) - lapse))[0]
    for _ in range(5):
        force = np.exp(powers @ coefficients)
        fitted = np.exp(-np.append(force + lapse, earlier @ (force + lapse)))
        slopes = -fitted[:, None] * np.vstack([force[:, None] * powers, earlier @ (force[:, None] * powers)])
        coefficients += np.linalg.lstsq(slopes, np.append(staying, in_force) - fitted)[0]
    forces = tuple(12 * np.exp(powers @ coefficients))
    return MonthlyMortality(first_age=_APPENDIX_AGE, forces=forces, name="Appendix A of Hardy (2003)")


@dataclass(frozen=True)
class Basis:
    """Contracts on a fund of 100, with the decrements, interest, hedge and return model that the examples share."""

    inputs: Liabilities
    models: ReturnModels

    @classmethod
    def of(cls, run: Run) -> "Basis":
        """The basis with a run's overrides."""
        return cls(run.inputs(Liabilities), run.inputs(ReturnModels))

    @classmethod
    def printed(cls) -> "Basis":
        """The basis as the book has it."""
        return cls(Liabilities(), ReturnModels())

    @cached_property
    def mortality(self) -> Mortality:
        """Appendix A, or the table that the inputs ask for."""
        if self.inputs.life_table is None and self.inputs.age == _APPENDIX_AGE:
            return appendix_a()
        return LifeTable.from_pymort(self.inputs.life_table or _APPENDIX_SOURCE_TABLE)

    @property
    def decrements(self) -> Decrements:
        """Deaths and lapses from issue."""
        return Decrements(mortality=self.mortality, age=self.inputs.age, lapse_force=self.inputs.lapse_force)

    @property
    def valuation(self) -> dict[str, Any]:
        """The arguments that every projection takes."""
        return {"rate": self.inputs.rate, "mortality": self.mortality}

    @property
    def pricing_rate(self) -> float:
        """The force of interest behind Tables 8.1 to 8.6."""
        return 12 * math.log1p(self.inputs.rate / 12)

    @property
    def rsln(self) -> RSLN:
        """Table 6.2."""
        return RSLN.from_parameters(self.models.rsln_to_1999)

    @property
    def hedge(self) -> DeltaHedge:
        """The hedge of chapter 8."""
        return DeltaHedge(
            volatility=self.inputs.volatility,
            transaction_cost=self.inputs.transaction_cost,
            months_between=self.inputs.months_between_trades,
        )

    @property
    def strategies(self) -> dict[str, DeltaHedge | None]:
        """The two ways to manage the risk, by their keys in the tables."""
        return {"actuarial": None, "hedging": self.hedge}

    def charged(self, contract: Floor, *, charge: float | None = None, offset: float | None = None) -> Floor:
        """The contract with the book's holder, and with its usual charges unless others are given."""
        charge = self.inputs.management_charge if charge is None else charge
        offset = min(self.inputs.margin_offset if offset is None else offset, charge)
        held = replace(contract, age=self.inputs.age, lapse_force=self.inputs.lapse_force)
        return held.with_monthly_charges(management_charge=charge, margin_offset=offset)

    def gmab(self, *dates: float, guarantee: float = 100.0) -> GMAB:
        """Death and survival benefits, with rollovers on all `dates` but the last, which is expiry."""
        return self.charged(GMAB(term=dates[-1], rollovers=dates[:-1], guarantee=guarantee, death_benefit=True))

    def renewable(self, terms: int = 2) -> GMAB:
        """The GMAB of chapters 9 to 11, or one with another number of `terms`."""
        return self.gmab(*(self.inputs.rollover_term * (1 + term) for term in range(terms)))

    @property
    def example(self) -> GMAB:
        """The GMAB of Tables 6.3 and 6.4."""
        return self.gmab(2, 12, 22, guarantee=self.inputs.example_guarantee)

    def death_benefits(self, *, rollups_per_year: int = 12) -> dict[str, GMDB]:
        """The 30-year contracts of chapter 9, by their keys in Table 9.4."""
        rising = GMDB(term=30, rollup=self.inputs.rollup, rollups_per_year=rollups_per_year, credit_after_claims=True)
        contracts = {"fixed": GMDB(term=30), "increasing": rising}
        return {
            key: self.charged(contract, charge=self.inputs.gmdb_charge, offset=offset)
            for (key, contract), offset in zip(contracts.items(), self.inputs.gmdb_margin_offsets, strict=True)
        }
