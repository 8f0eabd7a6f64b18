"""Hardy's (2003) advice on the errors of a forecast, chapter 11. Amounts are for a premium of 100."""

import math

from gmxb.estimate import Estimate
from gmxb.papers.claim import Claim, Results, difference, ratio

# A method is read as worth its trouble if it at least halves the variance.
WORTHWHILE = 2


def _variance_saved(results: Results, *methods: str) -> list[Estimate]:
    lines = results.frame("ours_variance_saved").query("measure == 'cte_95'").set_index("method").loc[list(methods)]
    # The error of a ratio of two variances, each from that many normal batches.
    return [
        Estimate(saved, 2 * saved / math.sqrt(batches - 1))
        for saved, batches in zip(lines["variance_ratio"], lines["batches"], strict=True)
    ]


SIMPLE_TRICKS_MISS_TAIL = Claim(
    id="simple-tricks-miss-tail",
    section="11",
    statement="Matching a sample's moments, or pairing each scenario with its mirror image, does little for the "
    "accuracy of a simulated tail measure.",
)


@SIMPLE_TRICKS_MISS_TAIL.test("variance of the plain 95% CTE over that with each method", below=WORTHWHILE)
def _(results: Results) -> list[Estimate]:
    return _variance_saved(results, "Moment matching", "Antithetic variates")


CONTROL_VARIATE_WORKS = Claim(
    id="control-variate-works",
    section="11",
    statement="Correcting a simulation by its error on a simpler guarantee, whose answer is known, makes a tail "
    "measure much more accurate.",
)


@CONTROL_VARIATE_WORKS.test("variance of the plain 95% CTE over that with the control variate", above=WORTHWHILE)
def _(results: Results) -> list[Estimate]:
    return _variance_saved(results, "Control variate")


HEDGING_RESISTS_PARAMETERS = Claim(
    id="hedging-resists-parameters",
    section="11",
    statement="Uncertainty about the model's parameters adds much more to the capital of an unhedged guarantee than to "
    "that of a hedged one.",
)


# "Substantially more" is read as at least twice.
@HEDGING_RESISTS_PARAMETERS.test(
    "addition to the 95% CTE hedged, over that unhedged (stand-in posterior)", below=0.5, finding="posterior-stand-in"
)
def _(results: Results) -> Estimate:
    hedged, unhedged = (
        results.cell("text_11_parameter_uncertainty", f"gmab/strategy={each}", "cte_95_addition")
        for each in ("hedging", "actuarial")
    )
    return ratio(hedged, unhedged)


CALIBRATION_ALIGNS_MODELS = Claim(
    id="calibration-aligns-models",
    section="11",
    statement="Calibrating different return models to the same left tail brings their capital for an unhedged "
    "guarantee much closer together.",
)


# "Much closer" is read as at most half the range.
@CALIBRATION_ALIGNS_MODELS.test(
    "range of three models' 95% CTEs after calibration, over that before", below=0.5, finding="calibrated-sigma"
)
def _(results: Results) -> Estimate:
    def spread(fit: str) -> Estimate:
        rows = (f"strategy=actuarial/model={model}" for model in (f"lognormal_{fit}", f"garch_{fit}", "rsln"))
        ctes = sorted((results.cell("table_11_5", row, "cte_95") for row in rows), key=lambda cte: cte.value)
        return difference(ctes[-1], ctes[0])

    return ratio(spread("calibrated"), spread("mle"))
