"""The return models that Hardy (2003) sets against RSLN-2 in chapters 9 and 11."""

from pydantic import Field, PositiveFloat

from gmxb.papers.inputs import Inputs


class LiabilityModels(Inputs):
    """Parameters are monthly, for the TSE 300."""

    # Table 9.1.
    lognormal: dict[str, float] = Field(default={"mu": 0.0081, "sigma": 0.0451})
    calibrated_lognormal: dict[str, float] = Field(default={"mu": 0.0077, "sigma": 0.0542})
    # Chapter 4's yearly 0.18714, a month, which the table's values follow: see the finding `calibrated-sigma`.
    calibrated_sigma_as_run: PositiveFloat = 0.0540
    # Table 11.3, as Table 11.4 uses it.
    rsln_from_1979: dict[str, float] = Field(
        default={"mu1": 0.014, "sigma1": 0.037, "p12": 0.034, "mu2": -0.016, "sigma2": 0.085, "p21": 0.152}
    )
    rsln_from_1990: dict[str, float] = Field(
        default={"mu1": 0.012, "sigma1": 0.037, "p12": 0.028, "mu2": -0.034, "sigma2": 0.077, "p21": 0.207}
    )
    # Tables 5.1 and 5.2, which stand in for the chain while the slot data.tse300 is empty: the mean and standard
    # deviation of mu1, sigma1, p12, mu2, sigma2 and p21, and the upper triangle of their correlations.
    posterior_means: tuple[float, ...] = Field(
        default=(0.0122, 0.0351, 0.0334, -0.0164, 0.0804, 0.2058), min_length=6, max_length=6
    )
    posterior_stds: tuple[PositiveFloat, ...] = Field(
        default=(0.002, 0.002, 0.012, 0.010, 0.009, 0.065), min_length=6, max_length=6
    )
    posterior_correlations: tuple[tuple[float, ...], ...] = (
        (-0.1630, 0.1681, -0.1043, -0.1678, 0.0552),
        (-0.3438, -0.1094, 0.2235, -0.0374),
        (0.0796, -0.2517, 0.3385),
        (-0.1476, -0.1433),
        (0.1238,),
    )
    # The yearly mean and volatility of chapter 11's antithetic example.
    antithetic_example: tuple[float, PositiveFloat] = (0.08, 0.2)
    # Ours: importance sampling moves the sum of one term's shocks by this many standard deviations.
    importance_shift: float = Field(default=-1.2, ge=-3, le=3)
