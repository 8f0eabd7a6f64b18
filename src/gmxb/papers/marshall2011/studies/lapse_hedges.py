"""Ours: the thesis's hedges when holders lapse, as the hedger assumes or otherwise (section 5.3)."""

from dataclasses import replace

import pandas as pd

from gmxb.lives import DynamicLapses
from gmxb.papers.marshall2011.common.richer_hedges import (
    columns,
    gmib_hedger,
    gmib_losses,
    loss_rows,
    static_strategies,
    yearly_strategies,
)
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.open_problems import OpenProblems
from gmxb.papers.recipe import Run, Study

STUDY = Study(data=("ours_lapse_hedges",))


def compute(run: Run) -> None:
    terms, rate = run.inputs(Contract), run.inputs(OpenProblems).lapse_rate
    # Constant lapses are those of section 2.6. The row with none is the thesis's own case.
    policies = {
        "none": terms.gmib(fee=terms.fair_fee).as_policy(),
        "constant": terms.gmib(fee=terms.fair_fee, lapse_rate=rate).as_policy(),
    }
    policies["dynamic"] = replace(policies["none"], lapses=DynamicLapses.c3_phase_2(rate))
    hedges, tables = static_strategies(run) | yearly_strategies(run), []
    best = {name: hedges[name] for name in ("static, lookbacks", "yearly, options")}
    hedger = gmib_hedger(run, policies["none"], run.inputs(Market).model())
    for assumed, policy in policies.items():
        hedger = hedger if assumed == "none" else hedger.assuming(policy)
        for actual, behaviour in policies.items():
            losses = gmib_losses(run, hedger, hedges if actual == assumed else best, behaviour)
            if actual != assumed:
                del losses["none"]
            rows = loss_rows(losses, assumed_lapses=assumed, actual_lapses=actual)
            tables.append(rows.assign(**columns("dollars", assumed_net_cost=hedger.value)))
    run.save("ours_lapse_hedges", pd.concat(tables))
