"""What a semi-static simulation returns: every path's history, or a summary whose size does not grow with them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gmxb._checks import check_choice
from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.hedging.losses import loss_statistics
from gmxb.hedging.semi_static.liabilities import LiabilityState

__all__ = ["HedgeHistory", "SemiStaticResult"]


@dataclass(frozen=True, kw_only=True, eq=False)
class SemiStaticResult:
    """The `losses` at the term, and how the hedge behaved over each horizon.

    Its quantities are the `target_error` (the target less the wealth, at the horizon's end); the `risk`,
    `excess_funds` and `transaction_costs` of `HedgeHistory`; the `bond_value`; and the units of each instrument.
    """

    losses: Array
    instruments: tuple[str, ...]
    # For each quantity, the sums over paths of its first four powers: shape (4, horizons).
    power_sums: dict[str, Array] = field(repr=False)

    @classmethod
    def merge(cls, parts: Iterable["SemiStaticResult"]) -> "SemiStaticResult":
        """The result of all the paths of `parts`, which ran one strategy on independent draws."""
        losses: list[Array] = []
        sums: dict[str, Array] = {}
        for part in parts:
            if losses and _shapes(sums) != _shapes(part.power_sums):
                raise ValueError("results with different instruments or horizons cannot be merged")
            losses.append(part.losses)
            sums = {name: sums.get(name, 0.0) + values for name, values in part.power_sums.items()}
        if not losses:
            raise ValueError("there are no results to merge")
        return cls(losses=np.concatenate(losses), instruments=part.instruments, power_sums=sums)

    def statistics(self, **options: Any) -> pd.DataFrame:
        """The losses' statistics with intervals; `options` go to `loss_statistics`."""
        return loss_statistics(self.losses, **options)

    def moments(self, quantity: str) -> list[tuple[Estimate, Estimate]]:
        """The mean and the standard deviation across paths of one quantity, for each horizon."""
        check_choice("quantity", quantity, self.power_sums)
        if (count := self.losses.size) < 2:
            raise ValueError(f"a standard deviation needs at least 2 paths, got {count}")
        mean, second, third, fourth = self.power_sums[quantity] / count
        variance = np.where(second - mean**2 > 1e-12 * second, second - mean**2, 0)
        central = fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4
        deviation = np.sqrt(variance * count / (count - 1))
        error = np.sqrt(np.maximum(central - variance**2, 0) / count) / np.where(variance, 2 * deviation, np.inf)
        columns = np.column_stack([mean, deviation / np.sqrt(count), deviation, error]).tolist()
        return [(Estimate(*row[:2]), Estimate(*row[2:])) for row in columns]

    def behaviour(self) -> pd.DataFrame:
        """A row for each horizon, and the columns (quantity, "mean") and (quantity, "std_dev")."""
        columns = {
            (name, statistic): [pair[index].value for pair in self.moments(name)]
            for name in self.power_sums
            for index, statistic in enumerate(("mean", "std_dev"))
        }
        return pd.DataFrame(columns).rename(lambda row: row + 1).rename_axis("horizon")


@dataclass(frozen=True, kw_only=True, eq=False)
class HedgeHistory:
    """One strategy on each path. Arrays have shape (paths, horizons), and a last axis for `instruments` if any.

    Attributes
    ----------
    states : the market and liability at the end of each horizon.
    positions, prices : units held over the horizon, and money per unit at its start.
    transaction_costs : what the trades into those positions cost.
    excess_funds : the budget left over, which buys further bonds (their transaction cost included).
    risk : the least root mean square, or CTE, of the error on the sub-scenarios.
    wealth, targets : what the portfolio is worth at the horizon's end, and what it aimed at. The last is the payoff.
    """

    instruments: tuple[str, ...]
    states: tuple[LiabilityState, ...]
    positions: Array
    prices: Array
    transaction_costs: Array
    excess_funds: Array
    risk: Array
    wealth: Array
    targets: Array

    @property
    def losses(self) -> Array:
        """The payoff less the wealth, at the term."""
        return self.targets[:, -1] - self.wealth[:, -1]

    def quantities(self) -> dict[str, Array]:
        """The quantities that `SemiStaticResult` names, each of shape (paths, horizons)."""
        bond = self.instruments.index("bond")
        return {
            "target_error": self.targets - self.wealth,
            "risk": self.risk,
            "excess_funds": self.excess_funds,
            "transaction_costs": self.transaction_costs,
            "bond_value": self.positions[..., bond] * self.prices[..., bond],
            **{name: self.positions[..., index] for index, name in enumerate(self.instruments)},
        }

    def summary(self) -> SemiStaticResult:
        """The losses, and the moments of everything else."""
        sums = {name: np.cumprod([values] * 4, axis=0).sum(axis=1) for name, values in self.quantities().items()}
        return SemiStaticResult(losses=self.losses, instruments=self.instruments, power_sums=sums)


def _shapes(sums: dict[str, Array]) -> dict[str, tuple[int, ...]]:
    return {name: values.shape for name, values in sums.items()}
