"""Appendix A's calibration to the swaptions of Table 1, beside the printed functions. No other study uses our fit."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from gmxb.estimation.lattice_calibration import calibrate_lattice, swaption_volatilities
from gmxb.papers.ho2005.common.method import guarantee
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.market import Market
from gmxb.papers.ho2005.inputs.swaptions import Swaptions
from gmxb.papers.recipe import Run, Study

STUDY = Study(data=("ours_swaptions", "ours_calibration"))


def compute(run: Run) -> None:
    market, swaptions = run.inputs(Market), run.inputs(Swaptions)
    if any(len(row) != len(swaptions.tenors) for row in swaptions.volatilities.values()):
        raise ValueError(f"swaptions: each expiry needs a volatility for each of the tenors {swaptions.tenors}")
    expiries, tenors = list(swaptions.volatilities), list(swaptions.tenors)
    quotes = pd.DataFrame(swaptions.volatilities.values(), index=expiries, columns=tenors)
    printed = market.model(max(expiries) + max(tenors)).rates
    surfaces = {"printed": swaption_volatilities(printed, expiries=expiries, tenors=tenors)}
    markets = {"printed": market}
    try:
        fit = calibrate_lattice(printed, quotes)
    except ValueError as reason:  # other inputs, such as negative rates, may leave nothing to fit
        print(f"No calibration: {reason}")
    else:
        if not fit.converged:
            raise ValueError("swaptions: the calibration did not converge")
        steepening, parallel = fit.lattice.volatilities
        surfaces["refitted"] = fit.fitted
        markets["refitted"] = market.model_copy(update={"steepening": steepening, "parallel": parallel})

    rows = []
    for name, each in markets.items():
        errors = pd.Series((surfaces[name].to_numpy() - quotes.to_numpy()).ravel())
        parameters = {
            f"{factor}_{key}": value
            for factor in ("steepening", "parallel")
            for key, value in asdict(getattr(each, factor)).items()
        }
        quality = {"rms_error": np.sqrt((errors**2).mean()), "greatest_error": errors.abs().max()}
        value = guarantee(run.inputs(Contract), each).value()
        rows.append({"functions": name, **parameters, **quality, "exact_gmib": value})
    # The search stops at about this precision.
    run.save("ours_calibration", pd.DataFrame(rows).round(4))
    cells = {"table_1": quotes, "lattice": surfaces["printed"], "refitted": surfaces.get("refitted", quotes * np.nan)}
    index = pd.MultiIndex.from_product([expiries, tenors], names=["expiry", "tenor"])
    frame = pd.DataFrame({name: each.to_numpy().ravel() for name, each in cells.items()}, index=index)
    run.save("ours_swaptions", frame.round({"refitted": 4}).dropna(subset="lattice").reset_index())
