"""The construction of the Linear Path Space: Figures 3-7 and the counts in the text."""

import pandas as pd

from gmxb.markets.rates.linear_path_space import LinearPathSpace
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.sampling import Sampling
from gmxb.papers.recipe import Run, Study

STUDY = Study(
    exhibits=("figure_3", "figure_4", "text_appendix_b", "text_c_1"),
    data=("gates", "two_segment_paths", "class_probabilities"),
)


def compute(run: Run) -> None:
    space = run.inputs(Sampling).space(run.inputs(Contract).term)
    gates = []
    for step, bounds, nodes in zip(space.key_steps, space.gates, space.nodes, strict=True):
        for gate, ((low, high), node) in enumerate(zip(bounds, nodes, strict=True)):
            run.record("figure_3", f"step={step}/gate={gate}", "lowest_state", low)
            run.record("figure_3", f"step={step}/gate={gate}", "highest_state", high)
            run.record("figure_4", f"step={step}/gate={gate}", "node_state", node)
            gates.append({"step": step, "gate": gate, "low": low, "high": high, "node": node})
    run.save("gates", pd.DataFrame(gates))

    probabilities = space.probabilities / space.probabilities.sum()
    run.record("text_appendix_b", "one_factor", "representative_path_count", probabilities.size)
    run.record("text_appendix_b", "one_factor", "max_path_probability", probabilities.max())
    run.record("text_appendix_b", "one_factor", "min_path_probability", probabilities.min())
    run.record("text_c_1", "two_factor", "representative_path_count", len(space.most_probable().pairs))
    run.save(
        "class_probabilities", pd.DataFrame({"path": range(1, probabilities.size + 1), "probability": probabilities})
    )

    short = LinearPathSpace(segment_ends=space.segment_ends[:2])
    shares = short.probabilities / short.probabilities.sum()
    rows = [(path, step, state, shares[path]) for path, leg in enumerate(short.legs) for step, state in enumerate(leg)]
    run.save("two_segment_paths", pd.DataFrame(rows, columns=["path", "step", "state", "probability"]))
