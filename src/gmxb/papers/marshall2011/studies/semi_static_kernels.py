"""Compiles the optimisers once, on two paths. Otherwise every shard that starts at the same time would compile them."""

from dataclasses import replace

from gmxb.papers.marshall2011.common.simulations import World, strategies, world_hedger
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.recipe import Run, Study

STUDY = Study()


def compute(run: Run) -> None:
    hedger, strategy = world_hedger(run, World(run.inputs(Contract).fair_fee)), strategies(run.inputs(SemiStatic))[1]
    hedger.compare([strategy, replace(strategy, objective="cte")], paths=2, rng=run.rng())
