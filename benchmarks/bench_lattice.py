"""The exact GMIB value on the Ho-Lee lattice against Monte Carlo on the same lattice."""

from collections.abc import Iterator

import numpy as np
from harness import Ratio, agree, show, timed

from gmxb.papers.ho2005.common.method import guarantee
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.market import Market

TARGET_ERROR = 0.01


def measure() -> Iterator[Ratio]:
    rng = np.random.default_rng(1)
    pilot = guarantee(Contract(), Market()).simulated_value(paths=50_000, rng=rng)
    paths = int(50_000 * (pilot.std_error / TARGET_ERROR) ** 2)
    exact = timed(lambda: guarantee(Contract(), Market()).value())
    simulated = timed(
        lambda: guarantee(Contract(), Market()).simulated_value(paths=paths, rng=rng), repeats=1, warm_up=False
    )
    yield Ratio(
        task="GMIB on the two-factor lattice, exact, lattice built",
        against=f"Monte Carlo to an error of {simulated.answer.std_error:.3f} ({paths / 1e6:.1f} million paths)",
        ours=exact.seconds,
        other=simulated.seconds,
        agreement=agree(exact.answer, simulated.answer.value, within=4 * simulated.answer.std_error),
        at_least=20,
        headline="GMIB on the two-factor lattice",
    )


if __name__ == "__main__":
    show(measure())
