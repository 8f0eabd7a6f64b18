"""Our own inputs for what sections D.3 and E of Ho, Lee and Choi (2005) describe without numbers."""

from gmxb.contracts.funds import RandomBehaviour
from gmxb.papers.inputs import Inputs


class Extensions(Inputs):
    """Costs are in percent of the premium."""

    exercise_costs: tuple[float, ...] = (0, 5, 10, 15, 20, 30, 40, 50, 60, 80)
    equity_shares: tuple[float, ...] = (0, 0.2, 0.4, 0.6, 0.8, 1)
    bond_terms: tuple[int, ...] = (1, 5, 10)
    behaviour: RandomBehaviour = RandomBehaviour(
        lapse_rate=0.05, withdrawal_rate=0.03, dispersion=0.5, transfer_volatility=0.15
    )
    rebalancing_months: tuple[int, ...] = (12, 3, 1)
