"""The limits on size. The command's parser reads them, so nothing is imported here."""

MAX_POLICIES = 1_000_000
MAX_SCENARIOS = 100_000
MAX_YEARS = 100
OLDEST_AGE = 130
USUAL_SCENARIOS = 1000
