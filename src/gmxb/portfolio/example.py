"""Synthetic books."""

from typing import Literal

import numpy as np
import pandas as pd

from gmxb._checks import check_choice, check_count, check_range
from gmxb.portfolio import _products as products
from gmxb.portfolio._limits import MAX_POLICIES

__all__ = ["example_book"]

_TODAY = np.datetime64("2014-06")


def example_book(policies: int, *, layout: Literal["short", "gan-valdez"] = "short", seed: int = 1) -> pd.DataFrame:
    """A made-up book in force, with the 19 products in turn.

    Its holders, dates, premiums and base fee have the ranges of Gan and Valdez's generator. Its past returns and its
    other fees are invented. In the short layout all is in one fund; in theirs, in one to ten.
    """
    check_count("policies", policies)
    check_range("policies", policies, at_most=MAX_POLICIES)
    check_choice("layout", layout, ("short", "gan-valdez"))
    rng, product = np.random.default_rng(seed), np.arange(policies) % len(products.PRODUCTS)
    age, duration = rng.integers(414, 774, policies), rng.integers(5, 162, policies)
    term = 12 * rng.integers(15, 31, policies) - duration
    premium, years = rng.uniform(50_000, 500_000, policies), duration // 12
    growth = np.exp(0.02 * duration / 12 + 0.12 * np.sqrt(duration / 12) * rng.standard_normal(policies))
    rollup, rate = 0.05 * products.ROLLS_UP[product], 0.05 * products.WITHDRAWAL[product]
    base = (
        premium * (1 + rollup) ** years * np.where(products.STEPS_UP[product] & (years > 0), np.maximum(growth, 1), 1)
    )
    drawn = premium * rate * years
    account, balance = np.maximum(premium * growth - drawn, 0), (premium - drawn) * (rate > 0)
    living = ~products.DEATH | (np.arange(len(products.PRODUCTS)) >= products.NUMBERS["DBAB"])
    fee = (0.0025 * products.DEATH + 0.005 * living + 0.001 * (products.ROLLS_UP | products.STEPS_UP))[product].round(4)
    ids, names = np.arange(1, policies + 1), np.array(products.PRODUCTS)[product]
    sex = np.where(rng.random(policies) < 0.4, "F", "M")
    if layout == "short":
        times = {"age": age / 12, "duration": duration / 12, "term": term / 12}
        columns = {"id": ids, "product": names, "sex": sex} | {name: each.round(4) for name, each in times.items()}
        columns |= {
            "account": account.round(2),
            "base": base.round(2),
            "fee": fee,
            "other_charges": np.full(policies, 0.02),
        }
        return pd.DataFrame(columns | {"rollup": rollup, "withdrawal_rate": rate, "balance": balance.round(2)})

    slots = range(1, len(products.FUNDS) + 1)
    held = rng.random((policies, len(slots))).argsort(axis=1) < rng.integers(1, len(slots) + 1, (policies, 1))
    values = (held * (account / held.sum(axis=1))[:, None]).round(2)
    offsets = {"issueDate": -duration, "matDate": term, "birthDate": -age, "currentDate": 0 * age}
    return pd.DataFrame(
        {
            **{"recordID": ids, "survivorShip": 1, "gender": sex, "productType": names},
            **{name: (_TODAY + months).astype("datetime64[D]").astype(str) for name, months in offsets.items()},
            **{"baseFee": 0.02, "riderFee": fee, "rollUpRate": rollup, "gbAmt": base.round(2)},
            **{"gmwbBalance": balance.round(2), "wbWithdrawalRate": rate, "withdrawal": drawn.round(2)},
            **{f"fundNum{slot}": slot for slot in slots},
            **{f"fundValue{slot}": values[:, slot - 1] for slot in slots},
            **{f"fundFee{slot}": (25 + 3 * slot) / 10_000 for slot in slots},
        }
    )
