"""The paper's calculation: its paths, its draws and its instruments."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.markets.joint.lattice_market import LatticeScenarios
from gmxb.markets.rates.ho_lee import LatticePaths
from gmxb.markets.rates.linear_path_space import LinearPathSpace
from gmxb.numerics.draws import draw_normals
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.market import Market
from gmxb.valuation.income.lattice_gmib import LatticeGMIB


def guarantee(contract: Contract, market: Market) -> LatticeGMIB:
    """The paper's GMIB in the paper's market."""
    return LatticeGMIB(contract.gmib(market.curve), market.model(contract.horizon))


def correlated(gmib: LatticeGMIB, correlations: tuple[float, float]) -> LatticeGMIB:
    """The same GMIB on the same lattice, with other correlations."""
    return replace(gmib, market=replace(gmib.market, correlations=correlations))


def authors_paths(space: LinearPathSpace, count: int | None) -> LatticePaths:
    """The likeliest paths, which keep their state over the last step. That is a down move of both factors."""
    paths = space.most_probable(count)
    return replace(paths, legs=np.column_stack([paths.legs, paths.legs[:, -1]]))


def shared_normals(paths: LatticePaths, *, replications: int, draws: int, rng: np.random.Generator) -> Array:
    """Stock draws as the authors seem to have made them: paths with the same first-factor leg share theirs."""
    legs, position = np.unique(paths.pairs[:, 0], return_inverse=True)
    return draw_normals(rng, (replications, legs.size, draws))[:, position]


def option_values(
    gmib: LatticeGMIB, scenarios: LatticeScenarios, calls: Sequence[float], puts: Sequence[float]
) -> dict[str, Array]:
    """Pathwise values of calls on the guaranteed bond, and of puts on the index, which bears no fee."""
    unit, spot = gmib.contract.premium / 100, gmib.account or gmib.contract.premium
    bond = gmib.income_values[scenarios.paths.states(scenarios.paths.steps)]
    values = {f"bond_call/strike={each:g}": scenarios.discount * np.maximum(bond - each * unit, 0) for each in calls}
    return values | {f"equity_put/strike={each:g}": scenarios.put(each * unit, spot=spot) for each in puts}


def spread(replicated: Array) -> float | None:
    """The standard deviation over reruns of the paper's calculation; None for a number that involves no draws."""
    deviation = float(np.std(replicated, ddof=1)) if len(replicated) > 1 else 0.0
    return deviation if deviation > 1e-9 else None


def replicated_mean(replicated: Array) -> Estimate:
    """The mean over reruns, for a number that has no closed form."""
    return Estimate(float(np.mean(replicated)), float(np.std(replicated, ddof=1) / np.sqrt(len(replicated))))
