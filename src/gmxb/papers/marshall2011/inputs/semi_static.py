"""The semi-static hedges of Marshall (2011), chapter 4."""

from pydantic import Field

from gmxb.papers.inputs import Inputs, size


class SemiStatic(Inputs):
    """Sections 4.4 to 4.13."""

    paths: int = size(1000, quick=100)  # with fewer, the 99% CTE would be just the greatest loss
    source_paths: int = Field(default=1000, ge=2)
    sub_scenarios: int = Field(default=200, ge=10)
    inner_paths: int = Field(default=200, ge=3)
    stability_sub_scenarios: tuple[int, ...] = Field(default=(100, 200, 300), min_length=1)

    transaction_cost: float = Field(default=0.005, ge=0, lt=1)
    bond_cost: float = Field(default=0.0005, ge=0, lt=1)
    negligible_cost: float = Field(default=0.0001, ge=0, lt=1)
    level: float = Field(default=0.85, ge=0, le=1)
    # For the GMIB the test is slow and hardly ever bites: see the finding `arbitrage-test`.
    call_arbitrage_test: bool = True
    arbitrage_test: bool = False
    # Not stated: see the finding `semi-static-conventions`.
    closing_cost: float = Field(default=0.0, ge=0, lt=1)
    # As run, against the text: see the findings `negligible-bond-cost`, `call-bond-cost` and `stock-only-cte-level`.
    negligible_bond_cost: float = Field(default=0.00001, ge=0, lt=1)
    call_bond_cost: float = Field(default=0.0001, ge=0, lt=1)
    stock_only_level: float = Field(default=0.95, ge=0, le=1)

    # Section 4.6. The strike is a multiple of the starting stock, and flat rates are continuously compounded.
    call_strike: float = Field(default=2.0, gt=0)
    call_flat_rate: float = 0.04
    call_options: int = Field(default=8, ge=1)
    call_tail: float = Field(default=0.025, gt=0, lt=0.5)
    # Sections 4.7 and 4.8.1.
    flat_rate: float = 0.05
    flat_rate_fee: float = Field(default=0.03, ge=0, le=1)
    rolling_puts: int = Field(default=4, ge=0)
    rolling_calls: int = Field(default=4, ge=0)
    rolling_tail: float = Field(default=0.05, gt=0, lt=0.5)
    term_puts: tuple[float, ...] = (0.8, 1.6, 2.4, 3.2)
    term_calls: tuple[float, ...] = (4.0, 4.8, 5.6, 6.4)
    term_reach: float = Field(default=0.8, ge=0)

    # Table 4.31: monthly mu1, mu2, sigma1, sigma2, p12 and p21.
    rsln_a: tuple[float, float, float, float, float, float] = (0.0126, -0.0185, 0.035, 0.0748, 0.0398, 0.3798)
    rsln_b: tuple[float, float, float, float, float, float] = (0.0126, -0.0185, 0.035, 0.0748, 0.1, 0.4)
    rsln_c: tuple[float, float, float, float, float, float] = (0.0126, -0.0185, 0.035, 0.09, 0.1, 0.2)
    distribution_paths: int = Field(default=1_000_000, ge=1)  # the thesis's sample for Table 4.32

    # Ours: the value surface's grid, the paths that size the inner noise at each node, and repeats of a static row.
    surface_step: float = Field(default=0.02, json_schema_extra={"quick": 0.04})
    pilot_paths: int = size(400, quick=20)
    static_replications: int = size(40, quick=8)
    # Ours: the paths, in whole blocks of 250, that are hedged again at the stated negligible bond cost.
    paired_paths: int = Field(default=250, ge=2)
