"""Our retest of Hardy (2003) on the returns of the whole US market, which ship to November 2018."""

from gmxb.papers.inputs import Inputs, size


class Later(Inputs):
    """The periods are fixed, so that nothing is fitted on the months that test it."""

    # For each model that has no exact law, against the C3 Phase II points.
    calibration_paths: int = size(6_000, quick=500)
    # For each estimate of capital.
    capital_paths: int = size(20_000, quick=2_000)
