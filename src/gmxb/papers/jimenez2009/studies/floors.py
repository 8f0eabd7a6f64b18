"""Sections 4.3 and 5.4: fees for the GMDB and the GMAB."""

from dataclasses import asdict, replace
from itertools import product
from math import expm1
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.lives.mortality import ConstantForce, LifeTable
from gmxb.papers.jimenez2009.common.fees import fee_bp
from gmxb.papers.jimenez2009.inputs.floors import Floors
from gmxb.papers.jimenez2009.inputs.market import Market
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.floors.closed_form import floor_fair_fee, floor_greeks

STUDY = Study(exhibits=("table_4_3_a", "table_4_3_b"), data=("floor_fees", "ours_floor_greeks"))

AGES = (30, 40, 50, 60)
STEPS = {"yearly": 1, "monthly": 12, "weekly": 52}
# The memoir's roll-up rates are forces.
DESIGNS: dict[str, dict[str, Any]] = {
    f"rollup={force:.2f}": {"rollup": expm1(force)} for force in (0, 0.01, 0.02, 0.03)
}
DESIGNS["lookback"] = {"lookback": True}


def compute(run: Run) -> None:
    inputs, market = run.inputs(Floors), run.inputs(Market)
    for age in AGES:
        force, error = _fit_exponential(inputs.table(age), age, inputs.term)
        run.record("table_4_3_a", f"age={age}", "lambda_pct", 100 * force)
        run.record("table_4_3_a", f"age={age}", "fit_error_pct", 100 * error)
        # The discrete fees see the exponential law as a yearly table, with deaths spread evenly within a year.
        yearly = LifeTable(first_age=age, death_probabilities=(-expm1(-force),) * inputs.term)
        for design, terms in DESIGNS.items():
            row, contract = f"age={age}/{design}", GMDB(term=inputs.term, age=age, **terms)
            exact = fee_bp(floor_fair_fee, contract, market.model(), mortality=ConstantForce(force=force))
            run.record("table_4_3_b", row, "fee_continuous_bp", exact)
            for name, steps in STEPS.items():
                fee = fee_bp(floor_fair_fee, contract, market.model(), mortality=yearly, steps_per_year=steps)
                run.record("table_4_3_b", row, f"fee_{name}_bp", fee)
                gap = 100 * (fee / exact - 1) if fee and exact else None
                run.record("table_4_3_b", row, f"rel_error_{name}_pct", gap)
    _on_the_life_table(run, inputs, market)


def _fit_exponential(table: LifeTable, age: int, term: int) -> tuple[float, float]:
    """The force that fits yearly survival by least squares, and the root of the sum of squares."""
    years = np.arange(term + 1)
    survival = table.survival(age, years)
    fit = least_squares(lambda force: np.exp(-force * years) - survival, [0.01], xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return float(fit.x[0]), float(np.linalg.norm(fit.fun))


def _on_the_life_table(run: Run, inputs: Floors, market: Market) -> None:
    fees, greeks = [], []
    models = {GMDB: market.model(inputs.gmdb_figure_volatility), GMAB: market.model()}
    for (kind, model), (design, terms), age in product(models.items(), DESIGNS.items(), AGES):
        contract = kind(term=inputs.term, age=age, **terms)
        basis: dict[str, Any] = {"mortality": inputs.table(age), "steps_per_year": inputs.figure_steps_per_year}
        fee = fee_bp(floor_fair_fee, contract, model, **basis)
        labels = {"guarantee": kind.__name__, "design": design, "volatility": model.volatility, "fee_bp": fee}
        fees.append(labels | {"age": age})
        if age == AGES[-1]:
            greeks.append(labels | asdict(floor_greeks(replace(contract, fee=(fee or 0) / 1e4), model, **basis)))
    run.save("floor_fees", pd.DataFrame(fees))
    run.save("ours_floor_greeks", pd.DataFrame(greeks))
