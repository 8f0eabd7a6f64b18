"""The fitted return models that Hardy (2003) prints and then uses, and the settings of chapters 2 and 3."""

from pydantic import Field

from gmxb.papers.inputs import Inputs, size


class ReturnModels(Inputs):
    """Parameters are monthly, and for the TSE 300 unless the name says otherwise."""

    # Table 2.1, as (mean log return, volatility) a year.
    annual_lognormals: dict[str, tuple[float, float]] = Field(
        default={
            "TSE 300, 1924-99": (0.0990, 0.1865),
            "S&P 500, 1928-99": (0.1061, 0.1944),
            "TSE 300, 1956-99": (0.0977, 0.1563),
            "S&P 500, 1956-99": (0.1161, 0.1438),
        }
    )
    # Tables 3.1, 3.3, 3.4 and 3.5.
    lognormal: dict[str, float] = Field(default={"mu": 0.00767, "sigma": 0.04591})
    sp500_lognormal: dict[str, float] = Field(default={"mu": 0.00947, "sigma": 0.04167})
    arch: dict[str, float] = Field(default={"mu": 0.00925, "alpha0": 0.0018, "alpha1": 0.1607})
    garch: dict[str, float] = Field(default={"mu": 0.0087, "alpha0": 0.0004, "alpha1": 0.1395, "beta": 0.7033})
    rsln: dict[str, float] = Field(
        default={"mu1": 0.0127, "sigma1": 0.0348, "p12": 0.0398, "mu2": -0.0161, "sigma2": 0.0748, "p21": 0.1896}
    )
    sp500_rsln: dict[str, float] = Field(
        default={"mu1": 0.0127, "sigma1": 0.0351, "p12": 0.0468, "mu2": -0.0162, "sigma2": 0.0691, "p21": 0.3232}
    )
    # The fits to 1956-99 that chapter 4 quotes.
    ar1_to_1999: dict[str, float] = Field(default={"mu": 0.0081, "a": 0.082, "sigma": 0.0451})
    rsln_to_1999: dict[str, float] = Field(
        default={"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.210}
    )

    # The book's stable fit stops at this skewness: see the finding `stable-not-at-maximum`.
    stable_beta: float = Field(default=-1.0, ge=-1, le=1)
    # The example that opens chapter 3: a sample, and a poor guess at its mean and standard deviation.
    example_sample: tuple[float, ...] = Field(default=(2.8, 3.2, 3.9), min_length=2)
    example_guess: tuple[float, float] = (2.0, 1.4)

    # Figures 2.5 to 2.10 follow a deposit for ten years; the first two charge it this force a year.
    term: int = Field(default=10, ge=1, le=40)
    fee: float = Field(default=0.025, ge=0)
    paths: int = size(400_000, quick=10_000)
