"""The simulation studies that sections 3.1 and 3.2 describe without numbers."""

import pandas as pd

from gmxb.estimation.short_rates import short_rate_estimator_study
from gmxb.numerics.measures import quantile
from gmxb.papers.recipe import Run, Study
from gmxb.papers.zhou_gao.inputs.estimation import Estimation
from gmxb.papers.zhou_gao.inputs.market import Market

STUDY = Study(data=("ours_estimator_bias",))


def compute(run: Run) -> None:
    inputs, frames = run.inputs(Estimation), []
    for name, model in run.inputs(Market).models().items():
        for sampling, frequency in (("daily", inputs.days_per_year), ("weekly", 52), ("monthly", 12)):
            estimates = short_rate_estimator_study(
                model,
                periods_per_year=frequency,
                steps=inputs.study_steps,
                paths=inputs.study_paths,
                rng=run.rng(name, sampling),
            )
            groups = estimates.melt(["path", "estimator"], var_name="parameter").groupby(["estimator", "parameter"])
            # The long-run rate is a ratio whose mean need not exist, so quartiles are given too.
            frame = groups["value"].agg(mean="mean", std_error="sem", median="median")
            frame["low"], frame["high"] = (groups["value"].quantile(level) for level in (0.25, 0.75))
            frame["true"] = [getattr(model, parameter) for _, parameter in frame.index]
            labels = {"model": name, "sampling": sampling, "years": inputs.study_steps / frequency}
            errors = groups["value"].agg(lambda values: quantile(values.dropna(), 0.5).std_error)
            frames.append(frame.assign(**labels, median_std_error=errors).reset_index())
    run.save("ours_estimator_bias", pd.concat(frames))
