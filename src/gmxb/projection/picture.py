"""A picture of what a contract charges and pays, on two made-up paths."""

import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.markets.joint.return_market import ReturnMarket
from gmxb.projection.engine import Engine, Walkable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_cash_flows"]


@dataclass(frozen=True)
class _DiesAt:
    time: float

    def survival(self, age: float, time: ArrayLike) -> Array:
        return np.asarray(np.asarray(time) < self.time - 1e-6, dtype=float)


def plot_cash_flows(
    contract: Walkable, *, death: float | None = None, rates: tuple[float, float] = (0.05, 0.05)
) -> "Figure":
    """Draw one holder's account, base and yearly cash flows, if the fund does well and if it does badly.

    She never lapses. The figure is pyplot's, so `plt.show()` shows it.

    Parameters
    ----------
    death : the years after which she dies; needed for a death benefit or a policy for life.
    rates : the force of interest in the two cases, which prices an annuity.
    """
    import matplotlib.pyplot as plt

    policy = replace(contract.as_policy(), lapses=None, exit_timing="month_end")
    policy = replace(policy, age=policy.age or 0.0)
    if death is not None:
        check_range("death", death, above=0, at_most=policy.term or 150)
    figure, axes = plt.subplots(2, 2, figsize=(8, 4.8), sharex=True, sharey="row", layout="constrained")
    years = np.arange(12 * 151 + 1) / 12
    length = death or policy.term or 1
    ripple = 0.06 * np.sin(2.9 * years) + 0.03 * np.sin(7.3 * years)
    paths = {
        "The fund does well": 0.11 * years + ripple,
        "The fund rises, then falls": 0.45 * np.sin(1.5 * np.pi * years / length) - 0.35 * years / length + ripple,
    }
    for (title, logs), rate, (top, bottom) in zip(paths.items(), rates, axes.T, strict=True):
        market = ReturnMarket(returns=np.diff(logs), rate=rate)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="the death benefit has no effect")  # she is meant to survive
            engine = Engine([policy], market, mortality=None if death is None else _DiesAt(death))
        _draw(engine, length, top, bottom)
        top.set_title(title + f", with interest at {rate:.1%}" * (rates[0] != rates[1]))
        bottom.set_xlabel("Years")
    axes[0, 0].set(ylabel="Amount", ylim=(0, None))
    axes[1, 0].set_ylabel("Paid in the year")
    named = {
        label: handle for panel in axes.flat for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    figure.legend(named.values(), named.keys(), loc="outside lower center", ncols=len(named))
    return figure


def _draw(engine: Engine, length: float, top: "Axes", bottom: "Axes") -> None:
    from gmxb.plotting import COLOURS

    scenarios, times = next(engine.scenarios(paths=1, rng=0)), engine.times
    walk = engine.walk(
        scenarios, record=("account_before", "base_before"), periods=np.arange(times.size), whole_account=True
    )
    shown = times <= length + 1e-6
    top.plot(times[shown], walk.states["account_before"][0, shown, 0], color=COLOURS[0], linestyle="-", label="Account")
    if (base := walk.states["base_before"][0, shown, 0])[:-1].any():
        top.plot(times[shown], base, color=COLOURS[1], linestyle="--", label="Guaranteed base")
    year = np.maximum(np.ceil(times[shown] - 1e-6), 1).astype(int)
    flows = {
        name: np.bincount(year, (values / scenarios.discount)[shown, 0])[1:] for name, values in walk.by_period.items()
    }
    claims = flows["death_benefits"] + flows["survival_benefits"] + flows["withdrawal_benefits"]
    ends = np.arange(1, claims.size + 1)
    bottom.bar(ends, claims, 0.6, color=COLOURS[1], label="The insurer pays")
    if flows["fees"].any():
        bottom.bar(ends, -flows["fees"], 0.6, color=COLOURS[2], hatch="////", label="The insurer's fee")
    if (drawn := np.append(flows["payouts"][:-1], 0) - np.append(flows["survival_benefits"][:-1], 0)).max() > 1e-6:
        bottom.bar(ends, drawn, 0.6, claims, fill=False, edgecolor=COLOURS[0], label="Drawn from the account")
    bottom.axhline(0, color="black", linewidth=0.6, linestyle="-")
    bottom.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
