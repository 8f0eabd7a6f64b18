"""The guaranteed lifetime withdrawal benefit."""

from dataclasses import dataclass

from gmxb.contracts.gmwb import WithdrawalContract

__all__ = ["GLWB"]


@dataclass(frozen=True, kw_only=True)
class GLWB(WithdrawalContract):
    """Withdrawals are guaranteed for as long as the holder lives (Jimenez 2009, chapter 12).

    `WithdrawalContract` describes the terms. There is no guaranteed balance to draw down, so the holder is "static"
    or "total".

    Examples
    --------
    >>> import gmxb
    >>> market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    >>> contract = gmxb.GLWB(withdrawal_rate=0.05, age=65)
    >>> round(gmxb.fair_fee(contract, market, mortality=gmxb.LifeTable.from_pymort(2585)).value, 4)
    0.0049
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.behaviour == "partial":
            raise ValueError("a GLWB has no balance to withdraw early: behaviour must be 'static' or 'total'")
