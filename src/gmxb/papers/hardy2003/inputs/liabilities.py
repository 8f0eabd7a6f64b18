"""The contracts, decrements, interest and hedge of Hardy (2003), chapters 6 to 11."""

from pydantic import Field, PositiveFloat

from gmxb.papers.inputs import Inputs


class Liabilities(Inputs):
    """Charges are nominal rates a year, taken monthly. Returns follow `return_models.rsln_to_1999` (Table 6.2)."""

    # A force. Tables 8.1 to 8.6 take a twelfth of it as an effective monthly rate: see the finding `pricing-rate`.
    rate: float = Field(default=0.06, ge=-0.05, le=0.3)
    management_charge: float = Field(default=0.03, ge=0, le=0.2)
    margin_offset: float = Field(default=0.005, ge=0, le=0.2)
    # The hedge of chapter 8.
    volatility: float = Field(default=0.2, gt=0, le=1)
    transaction_cost: float = Field(default=0.002, ge=0, lt=1)
    months_between_trades: int = Field(default=1, ge=1)

    age: int = Field(default=50, ge=18, le=70)
    # A pymort id. None is Appendix A at age 50, and at other ages table 428, CIA 1986-92 male, which it follows.
    life_table: int | None = None
    lapse_force: float = Field(default=0.08, ge=0, le=1)

    # The GMAB of chapters 9 to 11 rolls over once, after this many years, and runs as long again.
    rollover_term: int = Field(default=10, ge=2, le=10)
    # Table 6.1.
    example_charge: float = Field(default=0.02, ge=0, le=0.2)
    # The GMAB of Tables 6.3 and 6.4, on a fund of 100.
    example_guarantee: PositiveFloat = 80.0
    # Figures 8.1 and 8.2 take 0.06% a month.
    joint_margin_offset: float = Field(default=0.0072, ge=0, le=0.2)
    # The 30-year death benefits of chapter 9, fixed and increasing. Table 8.3 has the same roll-up.
    gmdb_charge: float = Field(default=0.0225, ge=0, le=0.2)
    gmdb_margin_offsets: tuple[float, float] = (0.001, 0.004)
    rollup: float = Field(default=0.05, ge=0, le=0.2)

    # Chapter 7's tree: the factors of a rise and a fall, and the force of interest a step.
    tree_moves: tuple[PositiveFloat, PositiveFloat] = (1.10, 0.85)
    tree_rate: float = 0.05
    # Chapter 10: the CTE's level, and the shareholders' effective rate in Figures 10.5 and 10.6.
    capital_level: float = Field(default=0.95, ge=0, le=0.99)
    risk_rate: float = Field(default=0.12, ge=0, le=1)
