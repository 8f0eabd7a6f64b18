"""The priors, candidates and chain lengths of Hardy (2003), chapter 5."""

from pydantic import Field, PositiveFloat

from gmxb.estimation.priors import Beta, Candidate, Gamma, GammaWalk, Normal, NormalWalk, Prior
from gmxb.papers.inputs import Inputs, size

_Positive = tuple[PositiveFloat, PositiveFloat]


class MCMC(Inputs):
    """A tau is a precision, 1 / sigma^2."""

    # Priors, as (mean, standard deviation) for the normal and gamma laws, and (a, b) for the beta.
    mu1_prior: tuple[float, PositiveFloat] = (0.0, 0.02)
    mu2_prior: tuple[float, PositiveFloat] = (0.0, 0.02)
    tau1_prior: _Positive = (865, 849)
    tau2_prior: _Positive = (190, 1000)
    p12_prior: _Positive = (2, 48)
    p21_prior: _Positive = (2, 6)
    # Candidates, by regime: a standard deviation for mu, the mean over the standard deviation for tau.
    mu_steps: _Positive = (0.005, 0.02)
    tau_ratios: _Positive = (2.75, 1.5)
    p12_candidate: _Positive = (1.2, 28.8)
    p21_candidate: _Positive = (1, 3)

    # The book runs one chain of 10,000 sweeps.
    source_sweeps: int = Field(default=10_000, ge=1)
    sweeps: int = size(10_000, quick=3_000)
    chains: int = size(8, quick=2)
    burn_in: int = Field(default=500, ge=0)
    thin: int = Field(default=5, ge=1)
    paths: int = size(400_000, quick=5_000)

    # Figure 5.1. The length of its chains is not in the text: see the finding `ar1-chain`.
    ar1_steps: tuple[PositiveFloat, PositiveFloat, PositiveFloat] = (0.05, 0.00025, 0.005)
    ar1_observations: int = Field(default=527, ge=2)
    ar1_sweeps: int = Field(default=1_000, ge=20)
    ar1_burn_in: int = Field(default=200, ge=0)
    ar1_chains: int = size(200, quick=40)

    def priors(self) -> dict[str, Prior]:
        """The priors, as the library takes them."""
        return {
            "mu1": Normal(mean=self.mu1_prior[0], std=self.mu1_prior[1]),
            "mu2": Normal(mean=self.mu2_prior[0], std=self.mu2_prior[1]),
            "tau1": Gamma.from_moments(mean=self.tau1_prior[0], std=self.tau1_prior[1]),
            "tau2": Gamma.from_moments(mean=self.tau2_prior[0], std=self.tau2_prior[1]),
            "p12": Beta(a=self.p12_prior[0], b=self.p12_prior[1]),
            "p21": Beta(a=self.p21_prior[0], b=self.p21_prior[1]),
        }

    def candidates(self) -> dict[str, Candidate]:
        """The candidates, as the library takes them."""
        return {
            "mu1": NormalWalk(std=self.mu_steps[0]),
            "mu2": NormalWalk(std=self.mu_steps[1]),
            "tau1": GammaWalk(variation=1 / self.tau_ratios[0]),
            "tau2": GammaWalk(variation=1 / self.tau_ratios[1]),
            "p12": Beta(a=self.p12_candidate[0], b=self.p12_candidate[1]),
            "p21": Beta(a=self.p21_candidate[0], b=self.p21_candidate[1]),
        }
