"""The control variate of section 2.9.2 on plain paths, and the data of Figure 2.19."""

from math import sqrt

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.papers.marshall2011.common.pricing import PLOTTED_FEES
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.pricing import Pricing
from gmxb.papers.recipe import Run, Study
from gmxb.valuation import GMIBPricer
from gmxb.valuation.monte_carlo import control_coefficients

STUDY = Study(exhibits=("text_2_9",), data=("estimator_errors",))


def compute(run: Run) -> None:
    terms, sizes = run.inputs(Contract), run.inputs(Pricing)
    times, count = np.arange(terms.term + 1), sizes.estimator_paths
    pricer = GMIBPricer(run.inputs(Market).model().simulate(times=times, paths=count, rng=run.rng()))
    rows, gains = [], []
    for g in (0.055, 0.085):
        for fee in PLOTTED_FEES:
            contract = terms.gmib(payout_rate=g, fee=fee)
            plain, control = pricer.cashflows(contract).total, pricer.controls(contract)[1]
            fitted = plain - control_coefficients(plain, [control])[0] * control
            rows.append((g, fee, *(v.std() / sqrt(sizes.source_paths) for v in (plain, plain - control, fitted))))
            gains.append(_variance_ratio(plain, fitted))
    run.save("estimator_errors", pd.DataFrame(rows, columns=["payout_rate", "fee", "plain", "control", "regression"]))
    for pick in (min, max):
        gain = pick(gains, key=float)
        reduction = Estimate(100 * (1 - gain.value**-0.5), 50 * gain.value**-1.5 * gain.std_error)
        for name, estimate in (("std_error_reduction_pct", reduction), ("efficiency_gain", gain)):
            error = estimate.std_error * sqrt(count / sizes.source_paths)
            run.record(
                "text_2_9", "regression_control_variate", f"{name}_{pick.__name__}", estimate, source_error=error
            )


def _variance_ratio(top: Array, bottom: Array) -> Estimate:
    """With its error by the delta method."""
    effects = (top - top.mean()) ** 2 / top.var() - (bottom - bottom.mean()) ** 2 / bottom.var()
    ratio = top.var() / bottom.var()
    return Estimate(ratio, ratio * effects.std() / sqrt(top.size))
