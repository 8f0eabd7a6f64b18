"""Chapter 11: how the risk measures move with the parameters and with the model."""

import math
from dataclasses import replace
from itertools import product

import pandas as pd

from gmxb._types import Array
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.estimate import Estimate
from gmxb.estimation.regime_switching import fit_rsln
from gmxb.markets.equity.autoregressive import GARCH, Lognormal
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.equity.returns import ReturnModel
from gmxb.papers.hardy2003.common.equity_series import histories
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.hardy2003.common.liability_outputs import Recorder, density_frame, level_frame
from gmxb.papers.hardy2003.common.printed_posterior import printed_posterior
from gmxb.papers.hardy2003.inputs.calibration import Calibration
from gmxb.papers.hardy2003.inputs.data import Data
from gmxb.papers.hardy2003.inputs.liability_models import LiabilityModels
from gmxb.papers.hardy2003.inputs.liability_samples import LiabilitySamples
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.cash_flows import project_many

STUDY = Study(
    exhibits=("table_11_2", "table_11_3", "table_11_4", "table_11_5", "text_11_parameter_uncertainty"),
    corrected=("table_11_5",),
    data=("uncertainty_densities", "uncertainty_by_level", "ours_period_fits"),
    needs=("posterior",),
)
_TAILS = ("cte_90", "cte_95", "cte_99")
_PERIODS = ((1956, 1999), (1956, 2001), (1956, 1978), (1979, 2001), (1990, 2001))
_PARAMETERS = ("mu1", "mu2", "sigma1", "sigma2", "p12", "p21")
_LEAST_MONTHS = 120
_THINNING = 10

# Net liabilities by contract and strategy.
Losses = dict[tuple[str, str], Array]


def compute(run: Run) -> None:
    basis, sizes, inputs = Basis.of(run), run.inputs(LiabilitySamples), run.inputs(LiabilityModels)
    recorder = Recorder(run, sizes.paths, sizes.source_chapter_9)

    def simulate(label: str, model: ReturnModel, contracts: dict[str, GMAB | GMDB]) -> Losses:
        cases = list(product(contracts, basis.strategies))
        policies, hedges = [contracts[key] for key, _ in cases], [basis.strategies[name] for _, name in cases]
        projections = project_many(
            policies, model, hedge=hedges, paths=sizes.paths, rng=run.rng(label), **basis.valuation
        )
        return {case: projection.npv for case, projection in zip(cases, projections, strict=True)}

    chain = run.result_of("posterior").get("tse300")
    predictive = (
        chain.predictive(thin=_THINNING) if chain else printed_posterior(inputs, draws=sizes.paths, rng=run.rng())
    )
    contracts: dict[str, GMAB | GMDB] = {"gmab": basis.renewable(), **basis.death_benefits()}
    known, uncertain = simulate("known", basis.rsln, contracts), simulate("uncertain", predictive, contracts)
    _parameter_uncertainty(recorder, {"no": known, "yes": uncertain}, stand_in=chain is None)

    calibrated = inputs.calibrated_lognormal | {"sigma": inputs.calibrated_sigma_as_run}
    rivals: dict[tuple[str, str], ReturnModel | None] = {
        ("table_11_4", "period=1956_1999"): None,
        ("table_11_4", "period=1979_2001"): RSLN.from_parameters(inputs.rsln_from_1979),
        ("table_11_4", "period=1990_2001"): RSLN.from_parameters(inputs.rsln_from_1990),
        ("table_11_5", "model=lognormal_mle"): Lognormal.from_parameters(basis.models.lognormal),
        ("table_11_5", "model=garch_mle"): GARCH.from_parameters(basis.models.garch),
        ("table_11_5", "model=lognormal_calibrated"): Lognormal.from_parameters(calibrated),
        ("table_11_5", "model=garch_calibrated"): GARCH.from_parameters(
            basis.models.garch | run.inputs(Calibration).garch_changes
        ),
        ("table_11_5", "model=rsln"): None,
    }
    stated = {"model=lognormal_calibrated": Lognormal.from_parameters(inputs.calibrated_lognormal)}
    for (exhibit, row), model in rivals.items():
        losses = known if model is None else simulate(row, model, {"gmab": basis.renewable()})
        # The same label gives the same draws, so the correction is far more precise than either value.
        corrected = simulate(row, stated[row], {"gmab": basis.renewable()}) if row in stated else losses
        for strategy in basis.strategies:
            key = f"strategy={strategy}/{row}"
            recorder.measures(exhibit, key, losses["gmab", strategy], _TAILS)
            if exhibit in STUDY.corrected:
                replace(recorder, corrected=True).measures(exhibit, key, corrected["gmab", strategy], _TAILS)
    _period_fits(run)


def _parameter_uncertainty(recorder: Recorder, losses: dict[str, Losses], *, stand_in: bool) -> None:
    text = "text_11_parameter_uncertainty"
    for strategy in ("actuarial", "hedging"):
        for answer, npv in losses.items():
            row = f"strategy={strategy}/parameter_uncertainty={answer}"
            recorder.measures("table_11_2", row, npv["gmab", strategy], ("quantile_95", "cte_95"))
            recorder.measures(text, f"gmdb_fixed/{row}", npv["fixed", strategy], ("cte_95",))
        low, high = (recorder.measure(npv["gmab", strategy], "cte_95") for npv in losses.values())
        addition = Estimate(high.value - low.value, math.hypot(low.std_error, high.std_error))
        recorder.record(text, f"gmab/strategy={strategy}", "cte_95_addition", addition)
    for name, make in (("uncertainty_densities", density_frame), ("uncertainty_by_level", level_frame)):
        frames = [
            make(values).assign(contract=key, strategy=strategy, uncertain=answer, stand_in=stand_in)
            for answer, npv in losses.items()
            for (key, strategy), values in npv.items()
            if key != "gmab"
        ]
        recorder.run.save(name, pd.concat(frames))


def _period_fits(run: Run) -> None:
    """Table 11.3 if the TSE 300 is there, and the same fits to each series as a table of our own."""
    data, fits = run.inputs(Data), {}
    for (key, series), (first, last) in product(histories(data).items(), _PERIODS):
        returns = series[data.first_month :][str(first) : str(last)]
        if len(returns) >= _LEAST_MONTHS:
            fits[key, first, last] = {
                "series": series.name,
                "period": f"{first}-{last}",
                **fit_rsln(returns).parameters,
            }
    for (first, last), name in product(_PERIODS, _PARAMETERS):
        run.record("table_11_3", f"period={first}_{last}", name, fits.get(("tse300", first, last), {}).get(name))
    run.save("ours_period_fits", pd.DataFrame(fits.values()))
