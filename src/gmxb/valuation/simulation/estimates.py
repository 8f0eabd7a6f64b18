"""Estimates of several cases, and of their differences, from one pass over common random numbers."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from gmxb._checks import warn_of_input
from gmxb.contracts.eia import EIA
from gmxb.estimate import Estimate
from gmxb.markets.joint.lattice_market import LatticeMarket
from gmxb.markets.joint.market import Market
from gmxb.markets.rates.short_rates import ShortRateModel
from gmxb.valuation._case import Case
from gmxb.valuation.simulation.moments import Moments
from gmxb.valuation.simulation.samplers import sampler_for

# With fewer claims than this, a sample's spread says little of its error.
_FEW_CLAIMS = 10
_LEAK_ERRORS = 4


class Simulation:
    """The paths of a `case`. Every run draws the same ones again, and keeps only their sums."""

    def __init__(self, case: Case, *, paths: int, seed: int) -> None:
        self.case, self.paths, self._seed = case, paths, seed
        self._sampler = sampler_for(case, paths=paths, rng=np.random.default_rng([seed, 1]))
        # A control would hide the fault of scenarios that are not martingales, so only the library's models get one.
        self._trusted = case.hybrid or isinstance(case.market, Market | LatticeMarket | ShortRateModel)
        self._found = list[str]()

    @property
    def notes(self) -> list[str]:
        """What a reader of the last run should know."""
        return [*self._sampler.notes, *self._found]

    def run(self, cases: Sequence[Case], sums: Sequence[Mapping[int, float]] = ()) -> list[dict[str, Estimate]]:
        """The legs of each of `cases`, or else of the `sums`, which give weights to some of them by their places.

        Two more legs are "net", the guarantee less the fees, and "excess", which a fair price makes zero.
        """
        sums = sums or [{place: 1.0} for place in range(len(cases))]
        # One case alone shows whether untrusted scenarios are martingales.
        asked, sums = len(sums), [*sums, *[{0: 1.0}] * (not self._trusted)]
        samplings = [self._sampler.sampling(case) for case in cases]
        drawn = {case.volatility_shift: case for case in cases}
        streams = [self._sampler.blocks(case, self.paths, np.random.default_rng(self._seed)) for case in drawn.values()]
        moments, claims, names, controls = list[Moments](), 0, list[str](), 0
        for number, blocks in enumerate(zip(*streams, strict=True)):
            by_shift, rows = dict(zip(drawn, blocks, strict=True)), []
            for case, sampling in zip(cases, samplings, strict=True):
                legs, zeros = sampling(by_shift[case.volatility_shift], np.random.default_rng([self._seed, 2, number]))
                legs |= {"net": legs["guarantee"] - legs["fees"], "excess": case.excess(legs)}
                rows.append(np.array([*legs.values(), *zeros]))
                names, controls = list(legs), len(zeros)
            claims += int(np.count_nonzero(rows[0][names.index("guarantee")] > 1e-12 * self.case.account))
            moments = moments or [Moments(len(rows[0])) for _ in sums]
            for each, weights in zip(moments, sums, strict=True):
                each.add(np.sum([weight * rows[place] for place, weight in weights.items()], axis=0))
        self._found, results = [], []
        for each, weights in zip(moments, sums, strict=True):
            size = max(self.case.contract.premium, 1e-9) * sum(map(abs, weights.values()))
            estimates = each.estimates(controls=controls * self._trusted, round_off=1e-9 * size)
            results.append(dict(zip(names, estimates, strict=False)))
        if not self._trusted:
            self._note_leak(estimates[len(names)], size)
        if claims < _FEW_CLAIMS and self._may_claim():
            self._found.append(
                f"the guarantee paid on {claims} of the paths, so its error allows for one more that pays the premium"
            )
            results = [self._doubted(legs, weights) for legs, weights in zip(results, sums, strict=True)]
        return results[:asked]

    def _may_claim(self) -> bool:
        case = self.case
        certain = case.hybrid and not (case.market.volatility or case.market.rates.volatility)
        return bool(getattr(case.contract, "riders", True)) and not certain and not isinstance(case.contract, EIA)

    def _doubted(self, legs: dict[str, Estimate], weights: Mapping[int, float]) -> dict[str, Estimate]:
        doubt = self.case.account * max(map(abs, weights.values())) / self.paths
        return legs | {
            name: Estimate(legs[name].value, math.hypot(legs[name].std_error, doubt))
            for name in ("value", "guarantee", "net", "excess")
        }

    def _note_leak(self, gains: Estimate, size: float) -> None:
        if abs(gains.value) > _LEAK_ERRORS * gains.std_error + 1e-9 * size:
            self._found.append(f"the scenarios are not risk-neutral: the discounted account gains {gains:.3g} on them")
            warn_of_input(self._found[-1], even_if_derived=True)
