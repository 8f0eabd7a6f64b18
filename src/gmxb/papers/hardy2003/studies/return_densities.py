"""The data of Figures 2.7, 2.8 and 2.10: accumulation factors under the printed parameters."""

import numpy as np
import pandas as pd

from gmxb.markets.equity.autoregressive import GARCH, Lognormal
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.papers.hardy2003.common.factor_densities import exact_density, factor_grid, sampled_density
from gmxb.papers.hardy2003.inputs.return_models import ReturnModels
from gmxb.papers.recipe import Run, Study

STUDY = Study(data=("annual_densities", "garch_densities", "rsln_densities", "printed_regimes"))


def compute(run: Run) -> None:
    models = run.inputs(ReturnModels)
    steps, frames = 12 * models.term, []
    for name, (mean, volatility) in models.annual_lognormals.items():
        law = Lognormal.from_annual(mean_log_return=mean, volatility=volatility).accumulation_law(12)
        frames.append(exact_density(law, np.linspace(0.4, 2.1, 121), model=name))
    run.save("annual_densities", pd.concat(frames))

    law = Lognormal.from_parameters(models.lognormal).accumulation_law(steps)
    frames = [exact_density(law, grid := factor_grid(law), model="Lognormal")]
    for name, parameters in (("ARCH", models.arch), ("GARCH", models.garch)):
        model = GARCH.from_parameters(parameters)
        factors = model.accumulation_factors(steps=steps, paths=models.paths, rng=run.rng(name))
        frames.append(sampled_density(factors, grid, model=name))
    run.save("garch_densities", pd.concat(frames).assign(term=models.term))

    frames = []
    pairs = {"TSE 300": (models.lognormal, models.rsln), "S&P 500": (models.sp500_lognormal, models.sp500_rsln)}
    for series, (lognormal, rsln) in pairs.items():
        law = Lognormal.from_parameters(lognormal).accumulation_law(steps)
        frames.append(exact_density(law, grid := factor_grid(law), series=series, model="Lognormal"))
        law = RSLN.from_parameters(rsln).accumulation_law(steps)
        frames.append(exact_density(law, grid, series=series, model="RSLN-2"))
    run.save("rsln_densities", pd.concat(frames).assign(term=models.term))
    run.save("printed_regimes", pd.DataFrame([models.rsln]))
