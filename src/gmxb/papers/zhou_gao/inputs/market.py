"""The adjusted short-rate models of Zhou and Gao, section 4, which feed Tables 4 to 11."""

from dataclasses import fields

from pydantic import Field

from gmxb.markets.rates.cir import CIR
from gmxb.markets.rates.short_rates import ShortRateModel
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.papers.inputs import Inputs


class Market(Inputs):
    """Mean reversions and prices of risk are those of section 4. The rest have the digits of Table 3."""

    vasicek_mean_reversion: float = Field(default=0.047854, ge=0)
    vasicek_long_run_rate: float = 0.04287734
    vasicek_volatility: float = Field(default=0.01257835, gt=0)
    vasicek_market_price_of_risk: float = -0.23891

    cir_mean_reversion: float = Field(default=0.132613, ge=0)
    cir_long_run_rate: float = Field(default=0.02973582, ge=0)
    cir_volatility: float = Field(default=0.04673768, gt=0)
    cir_market_price_of_risk: float = -0.10054

    # Table 3's mean reversions, before they were lowered. Its two prices of risk were fitted with these.
    vasicek_estimated_reversion: float = Field(default=0.239268, ge=0)
    cir_estimated_reversion: float = Field(default=0.1768168, ge=0)

    # Today's rate, with the lower one of Tables 6, 7 and 11 and the higher one of Table 11.
    short_rate: float = Field(default=0.05, ge=0)
    low_short_rate: float = Field(default=0.02, ge=0)
    high_short_rate: float = Field(default=0.08, ge=0)
    # The draws behind each row of Tables 4 to 9. We simulate none: this sets only the source's error, which is
    # integrated from the exact law, so that no outlier can widen it.
    source_paths: int = Field(default=10_000, ge=1)

    def vasicek(self) -> Vasicek:
        """The Vasicek model."""
        return Vasicek(**self._parameters("vasicek_"))

    def models(self) -> dict[str, ShortRateModel]:
        """Both models, by name."""
        return {"vasicek": self.vasicek(), "cir": CIR(**self._parameters("cir_"))}

    def _parameters(self, prefix: str) -> dict[str, float]:
        return {field.name: getattr(self, prefix + field.name) for field in fields(ShortRateModel)}
