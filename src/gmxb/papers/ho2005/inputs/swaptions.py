"""Part of Table 1 of Ho, Lee and Choi (2005)."""

from gmxb.papers.inputs import Inputs


class Swaptions(Inputs):
    """Black volatilities by expiry, one for each of `tenors`; both in years."""

    tenors: tuple[int, ...] = (1, 2, 5, 10)
    volatilities: dict[int, tuple[float, ...]] = {  # noqa: RUF012
        1: (0.444, 0.365, 0.276, 0.233),
        2: (0.312, 0.288, 0.242, 0.211),
        3: (0.270, 0.253, 0.222, 0.199),
        4: (0.240, 0.228, 0.207, 0.186),
        5: (0.223, 0.213, 0.194, 0.174),
        7: (0.198, 0.191, 0.176, 0.158),
        10: (0.174, 0.164, 0.151, 0.137),
    }
