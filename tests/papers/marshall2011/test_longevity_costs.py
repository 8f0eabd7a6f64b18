import numpy as np
import pytest

from gmxb.lives import LifeTable
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.open_problems import OpenProblems
from gmxb.papers.marshall2011.studies.longevity import glwb_costs, gmib_costs
from gmxb.projection import Engine
from gmxb.valuation import GMIBPricer

MARKET = Market().model()


def test_twenty_certain_years_give_marshalls_guarantee():
    pricer = GMIBPricer(MARKET.simulate(times=np.arange(11), paths=500, rng=1))
    contract = Contract().gmib(fee=0.045)
    legs = pricer.cashflows(contract).legs
    assert gmib_costs(pricer, contract, 20)(np.ones((1, 20)), slice(None))[0] == pytest.approx(
        legs.max(axis=0) - legs[-1]
    )


def test_weighted_glwb_claims_are_the_engines():
    policy, lives = OpenProblems().glwb(1000, 0.01), LifeTable.from_pymort(2585)
    engine = Engine([policy], MARKET, mortality=lives)
    direct = engine.walk(next(engine.scenarios(paths=200, rng=1))).guarantee[0]
    costs = glwb_costs(policy, MARKET, 200, np.random.default_rng(1))
    assert costs(lives.survival(65, np.arange(50))[None], slice(None))[0] == pytest.approx(direct)
