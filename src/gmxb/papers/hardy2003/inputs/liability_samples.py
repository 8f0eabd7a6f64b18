"""The sample sizes of Hardy (2003), chapters 6 to 11: ours, and the book's, which set its sampling errors."""

from pydantic import PositiveInt

from gmxb.papers.inputs import Inputs, size


class LiabilitySamples(Inputs):
    """Numbers of scenarios."""

    paths: int = size(50_000, quick=3_000)
    # The extremes of chapter 6 are those of 10,000 scenarios, and this gives 100 replications of them.
    example_paths: int = size(1_000_000, quick=80_000)
    capital_paths: int = size(25_000, quick=1_000)
    hedged_capital_paths: int = size(10_000, quick=600)
    emerging_paths: int = size(6_000, quick=1_000)
    reference_paths: int = size(1_000_000, quick=20_000)
    # The table of variance saved: the paths in a batch, a power of two, and how many sets of 32 batches.
    batch_paths: int = size(1_024, quick=64)
    batch_sets: int = size(3, quick=1)

    source_chapter_6: PositiveInt = 10_000
    # Chapter 9 and Table 11.2. Tables 11.4 and 11.5 repeat cells of Table 11.2, so we take the same for them.
    source_chapter_9: PositiveInt = 5_000
    source_capital: PositiveInt = 10_000
    source_capital_repeats: PositiveInt = 50
    source_hedged_capital: PositiveInt = 1_000
    source_emerging: PositiveInt = 1_000
