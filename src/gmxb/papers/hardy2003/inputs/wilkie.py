"""The Wilkie model of Hardy (2003), Table 2.2, and the settings of our refit."""

from pydantic import Field

from gmxb.papers.inputs import Inputs, size


class Cascade(Inputs):
    """The table's gamma_d, gamma_c and c_b are the d_y, y_c and b_c of the book's equations."""

    canada: dict[str, float] = Field(
        default={
            **{"mu_q": 0.034, "a_q": 0.64, "sigma_q": 0.032},
            **{"w_y": 1.17, "a_y": 0.7, "mu_y": 0.0375, "sigma_y": 0.19},
            **{"w_d": 0.19, "d_d": 0.26, "mu_d": 0.0010, "d_y": -0.11, "b_d": 0.58, "sigma_d": 0.07},
            **{"d_c": 0.040, "a_c": 0.95, "mu_c": 0.0370, "y_c": 0.10, "sigma_c": 0.185},
            **{"mu_b": 0.26, "a_b": 0.38, "b_c": 0.73, "sigma_b": 0.21},
        }
    )
    us: dict[str, float] = Field(
        default={
            **{"mu_q": 0.030, "a_q": 0.65, "sigma_q": 0.035},
            **{"w_y": 0.50, "a_y": 0.7, "mu_y": 0.0430, "sigma_y": 0.21},
            **{"w_d": 1.00, "d_d": 0.38, "mu_d": 0.0155, "d_y": -0.35, "b_d": 0.50, "sigma_d": 0.09},
            **{"d_c": 0.058, "a_c": 0.96, "mu_c": 0.0265, "y_c": 0.07, "sigma_c": 0.210},
        }
    )
    # The years behind the table. The frozen US series begins in 1931.
    canada_years: tuple[int, int] = (1923, 1993)
    us_years: tuple[int, int] = (1926, 1989)
    # Parameters to hold in the refit, by name; by default all are estimated.
    held: dict[str, float] = Field(default={})
    horizon: int = Field(default=30, ge=1, le=100)
    paths: int = size(50_000, quick=2_000)
