"""The GMIB by correlation (Table 2, Figure 1), and the bias of the Linear Path Space."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gmxb.markets.rates.ho_lee import LatticePaths
from gmxb.markets.rates.linear_path_space import LinearPathSpace
from gmxb.papers.ho2005.common.method import authors_paths, correlated, guarantee, shared_normals, spread
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.market import Market
from gmxb.papers.ho2005.inputs.sampling import Sampling
from gmxb.papers.recipe import Run, Study
from gmxb.papers.sampling_error import robust_spread
from gmxb.valuation.income.lattice_gmib import LatticeGMIB

STUDY = Study(
    exhibits=("table_2", "text_c_2"),
    corrected=("table_2", "text_c_2"),
    data=("correlation_surface", "account_profiles", "ours_methods", "ours_convergence"),
)

_PAIRS = (
    (0.0, 0.0),
    (0.5, 0.0),
    (0.0, 0.5),
    (0.5, 0.5),
    (-0.5, 0.0),
    (0.0, -0.5),
    (-0.5, -0.5),
    (0.5, -0.5),
    (-0.5, 0.5),
)


def compute(run: Run) -> None:
    contract, market, sampling = run.inputs(Contract), run.inputs(Market), run.inputs(Sampling)
    gmib, space = guarantee(contract, market), sampling.space(contract.term)
    paths = authors_paths(space, sampling.paths)
    normals = shared_normals(paths, replications=sampling.replications, draws=sampling.draws, rng=run.rng())
    cases = {pair: correlated(gmib, pair) for pair in (*_PAIRS, market.historical_correlations)}
    on_paths = {pair: case.value_on(paths) for pair, case in cases.items()}
    exact = {pair: case.value() for pair, case in cases.items()}
    reruns = {
        pair: case.pathwise_values(case.market.scenarios(paths, normals=normals)) @ paths.weights
        for pair, case in cases.items()
    }
    ours, stated, rerun = (_numbers(values, market, contract) for values in (on_paths, exact, reruns))
    for key, value in ours.items():
        error = spread(rerun[key])
        run.record(*key, value, source_error=robust_spread(rerun[key]) if error and "range" in key[1] else error)
        run.record(*key, stated[key], corrected=True)

    methods, every_path = [], authors_paths(space, None)
    for pair, case in cases.items():
        simulated = case.simulated_value(paths=sampling.simulated_paths, rng=run.rng("lattice", pair))
        methods.append(
            (*pair, on_paths[pair], case.value_on(every_path), simulated.value, simulated.std_error, exact[pair])
        )
    columns = ["rho1", "rho2", "lps", "lps_all_paths", "simulated", "std_error", "exact"]
    run.save("ours_methods", pd.DataFrame(methods, columns=columns))
    run.save("ours_convergence", _convergence(gmib, space))
    _save_profiles(run, gmib, paths)


def _numbers(
    values: Mapping[tuple[float, float], Any], market: Market, contract: Contract
) -> dict[tuple[str, str, str], Any]:
    """Table 2, and what the text derives from it."""
    table, base, historical = (
        np.array([values[pair] for pair in _PAIRS]),
        values[0, 0],
        values[market.historical_correlations],
    )
    numbers = {
        ("table_2", f"rho1={first}/rho2={second}", "gmib_value"): values[first, second] for first, second in _PAIRS
    }
    row = "rho1=0.032/rho2=-0.287"
    return numbers | {
        ("text_c_2", row, "gmib_value"): historical,
        ("text_c_2", row, "overstatement_if_uncorrelated"): base - historical,
        ("text_c_2", row, "overstatement_if_uncorrelated_pct"): 100 * (base / historical - 1),
        ("text_c_2", "rho1=0.5/rho2=0.5", "gmib_rise_pct"): 100 * (values[0.5, 0.5] / base - 1),
        ("text_c_2", "rho1=-0.5/rho2=-0.5", "gmib_fall_pct"): 100 * (1 - values[-0.5, -0.5] / base),
        ("text_c_2", "table_2_range", "lowest_gmib_pct_of_account"): 100 * table.min(axis=0) / contract.premium,
        ("text_c_2", "table_2_range", "highest_gmib_pct_of_account"): 100 * table.max(axis=0) / contract.premium,
    }


def _convergence(gmib: LatticeGMIB, space: LinearPathSpace) -> pd.DataFrame:
    """The value on the likeliest paths, for ever more of them."""
    total = len(space.classes) ** 2
    counts = np.unique(np.geomspace(min(10, total), total, 80).round().astype(int))
    frame = pd.DataFrame({"paths": counts, "exact": gmib.value()})
    for name, paths in (("last_move_down", authors_paths(space, None)), ("last_move_branched", space.branched())):
        values = gmib.pathwise_values(gmib.market.scenarios(paths))
        running = np.cumsum(paths.weights * values) / np.cumsum(paths.weights)
        frame[name] = running[counts * (len(values) // total) - 1]
    return frame


def _save_profiles(run: Run, gmib: LatticeGMIB, paths: LatticePaths) -> None:
    grid = np.linspace(-0.7, 0.7, 15).round(1).tolist()
    surface = [(first, second, correlated(gmib, (first, second)).value_on(paths)) for first in grid for second in grid]
    run.save("correlation_surface", pd.DataFrame(surface, columns=["rho1", "rho2", "value"]))
    accounts = gmib.contract.premium * np.linspace(0.5, 1.5, 11)
    profiles = [
        (f"{first:g}, {second:g}", account, replace(correlated(gmib, (first, second)), account=account).value_on(paths))
        for first, second in _PAIRS[:7]
        for account in accounts
    ]
    run.save("account_profiles", pd.DataFrame(profiles, columns=["correlations", "account", "value"]))
