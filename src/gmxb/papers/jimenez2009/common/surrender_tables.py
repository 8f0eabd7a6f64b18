"""The layout that the tables of chapters 10 and 11 share, whichever model fills them."""

from itertools import product
from typing import NamedTuple

from gmxb.papers.jimenez2009.common.fees import WITHDRAWAL_RATES
from gmxb.papers.recipe import Run

EQUITY_SHARES = (0.3, 0.5, 0.7, 1.0)
_STRESS_TABLES = {
    "rates_down": "table_11_1_a",
    "rates_up": "table_11_1_b",
    "equity": "table_11_2_b",
    "longevity": "table_11_3_a",
    "mortality": "table_11_3_b",
    "equity_and_longevity": "table_11_4_a",
}


class Cell(NamedTuple):
    """One contract of the tables."""

    charge: float
    withdrawal_rate: float
    equity_share: float


CELLS = tuple(Cell(*terms) for terms in product((0.0, 0.005), WITHDRAWAL_RATES, EQUITY_SHARES))


def record_cell(run: Run, cell: Cell, fee: float | None, changes: dict[str, float], *, corrected: bool) -> None:
    """Record a contract's fee in basis points, and its change in net assets by stress, which is empty with no fee."""
    row = f"charge_bp={1e4 * cell.charge:.0f}/g={cell.withdrawal_rate:.2f}/equity={cell.equity_share:.2f}"
    run.record("table_10_2_b" if cell.charge else "table_10_2_a", row, "fee_bp", fee, corrected=corrected)
    for name, table in _STRESS_TABLES.items():
        run.record(table, row, f"nav_change_{name}", changes.get(name), corrected=corrected)
    given_equity = changes["equity_and_longevity"] - changes["equity"] if changes else None
    run.record("table_11_4_b", row, "nav_change_longevity_given_equity", given_equity, corrected=corrected)
