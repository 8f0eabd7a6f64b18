"""The 19 product types and the ten funds of Gan and Valdez."""

import numpy as np

PRODUCTS = (
    *(family + base for family in ("DB", "MB", "AB", "IB", "WB") for base in ("RP", "RU", "SU")),
    *("DB" + living for living in ("AB", "IB", "MB", "WB")),
)
# GMMB is MBRP, and so on.
NUMBERS = {name: number for number, name in enumerate(PRODUCTS)}
NUMBERS |= {f"GM{name[:2]}": NUMBERS[name] for name in PRODUCTS if name.endswith("RP")}

# By product number: what it pays, and how its base grows.
DEATH, MATURITY, ACCUMULATION, INCOME, WITHDRAWAL, ROLLS_UP = (
    np.array([part in (name[:2], name[2:]) for name in PRODUCTS]) for part in ("DB", "MB", "AB", "IB", "WB", "RU")
)
STEPS_UP = np.array([name[2:] not in ("RP", "RU") for name in PRODUCTS])

# An income benefit turns its base into an annuity at this force of interest.
GUARANTEED_FORCE = 0.05
# Without mortality the income is certain, for this many years.
CERTAIN_YEARS = 20

INDICES = ("US", "SMALL", "INT", "FIXED", "MONEY")
FUNDS = {
    **{str(number): {index: 1.0} for number, index in enumerate(INDICES, start=1)},
    "6": {"US": 0.6, "SMALL": 0.4},
    "7": {"US": 0.5, "INT": 0.5},
    "8": {"US": 0.5, "FIXED": 0.5},
    "9": {"SMALL": 0.3, "INT": 0.7},
    "10": dict.fromkeys(INDICES, 0.2),
}
