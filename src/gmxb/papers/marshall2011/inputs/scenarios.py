"""The five scenarios of Marshall (2011), Table 1.3."""

from gmxb.papers.inputs import Inputs


class Scenarios(Inputs):
    """What the table prints of each path, and the flat annual rate at maturity."""

    peaks: tuple[float, ...] = (1150, 1150, 3000, 2000, 1450)
    final_accounts: tuple[float, ...] = (900, 900, 3000, 650, 1450)
    rates: tuple[float, ...] = (0.05, 0.10, 0.07, 0.02, 0.05)
    # For Figure 1.2 only. The text gives year 3 for scenario 4; the others follow from its description.
    peak_years: tuple[int, ...] = (8, 8, 10, 3, 10)
