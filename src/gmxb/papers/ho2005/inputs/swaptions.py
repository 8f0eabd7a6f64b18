"""Table 1 of Ho, Lee and Choi (2005)."""

from typing import Any

from pydantic import Field, model_validator

from gmxb.papers.inputs import Inputs


class Swaptions(Inputs):
    """Black volatilities by expiry, one for each of `tenors`; both in years."""

    tenors: tuple[int, ...] = Field(default=tuple(range(1, 11)), min_length=1)
    volatilities: dict[int, tuple[float, ...]] = {  # noqa: RUF012
        1: (0.444, 0.365, 0.329, 0.297, 0.276, 0.257, 0.254, 0.240, 0.234, 0.233),
        2: (0.312, 0.288, 0.271, 0.253, 0.242, 0.229, 0.230, 0.218, 0.213, 0.211),
        3: (0.270, 0.253, 0.243, 0.231, 0.222, 0.213, 0.211, 0.204, 0.200, 0.199),
        4: (0.240, 0.228, 0.219, 0.212, 0.207, 0.199, 0.197, 0.191, 0.187, 0.186),
        5: (0.223, 0.213, 0.208, 0.199, 0.194, 0.187, 0.185, 0.180, 0.177, 0.174),
        7: (0.198, 0.191, 0.185, 0.181, 0.176, 0.169, 0.167, 0.163, 0.160, 0.158),
        10: (0.174, 0.164, 0.159, 0.156, 0.151, 0.145, 0.145, 0.141, 0.139, 0.137),
    }

    @model_validator(mode="before")
    @classmethod
    def _four_quotes_are_the_liquid_tenors(cls, given: Any) -> Any:
        """A config that gives four quotes for each expiry and no tenors means 1, 2, 5 and 10 years."""
        rows = given.get("volatilities") if isinstance(given, dict) else None
        if isinstance(rows, dict) and all(isinstance(row, list | tuple) and len(row) == 4 for row in rows.values()):
            return {"tenors": (1, 2, 5, 10), **given}
        return given
