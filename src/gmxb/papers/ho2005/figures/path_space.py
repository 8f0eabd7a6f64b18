"""Figures 3-7: how the Linear Path Space is built."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gmxb.plotting import COLOURS, GREY, Frames, panels

NEEDS = ("path_space",)


def figure_3(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 3. The gates of the Linear Path Space: lowest and highest state")
    _draw_gates(axes, data["gates"])
    for gate in data["gates"].itertuples():
        _label(axes, gate.step, (gate.low + gate.high) / 2, f"{gate.low}-{gate.high}")
    return figure


def figure_4(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 4. The scenario node that represents each gate")
    gates = data["gates"]
    _draw_gates(axes, gates)
    axes.scatter(gates.step, gates.node, s=10, color="black", zorder=3)
    for gate in gates.itertuples():
        _label(axes, gate.step, gate.node, str(gate.node))
    return figure


def figure_5(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 5. A branch follows the straight line between two nodes, rounded down")
    path, steps = _example(data), data["gates"].step.unique()
    branch = path[path.step >= steps[min(1, len(steps) - 2)]]
    ends = branch.iloc[[0, -1]]
    axes.plot(ends.step, ends.state, marker="o", label="Straight line between the nodes")
    axes.plot(branch.step, branch.state, marker=".", label="Branch on the lattice")
    axes.plot(ends.step.iloc[[0, 1, 1]], ends.state.iloc[[0, 0, 1]], color=GREY, linewidth=0.8, linestyle=":")
    axes.set(xlabel="Step (months)", ylabel="State (number of up moves)")
    axes.legend()
    return figure


def figure_6(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 6. The representative paths of two segments, and their probabilities")
    paths, gates = data["two_segment_paths"], data["gates"]
    gates = gates[gates.step <= paths.step.max()]
    _draw_gates(axes, gates)
    nodes, example = paths[paths.step.isin(gates.step)], _example(data).path.iloc[0]
    for number, path in nodes.groupby("path"):
        colour, width = (COLOURS[1], 2.4) if number == example else (GREY, 1.0)
        axes.plot(path.step, path.state, color=colour, linewidth=width, linestyle="-", marker="o", markersize=3)
    for state, arrivals in nodes[nodes.step == nodes.step.max()].groupby("state"):
        _label(axes, nodes.step.max(), state, ", ".join(f"{share:.3f}" for share in arrivals.probability))
    axes.set_xlim(right=1.3 * nodes.step.max())
    return figure


def figure_7(data: Frames) -> Figure:
    figure, both = panels("Figure 7. The probability of each representative path of one factor", columns=2)
    classes = data["class_probabilities"]
    both[0].vlines(classes.path, 0, classes.probability, linewidth=1)
    both[1].semilogy(classes.path, classes.probability, linestyle="none", marker=".")
    for axes, label in zip(both, ("Probability", "Probability (log scale)"), strict=True):
        axes.set(xlabel="Path, from all down to all up", ylabel=label)
    return figure


def _example(data: Frames) -> pd.DataFrame:
    """The paper's example: up a gate, then level."""
    paths = data["two_segment_paths"]
    return paths[paths.path == paths.path.max() - 1]


def _draw_gates(axes: Axes, gates: pd.DataFrame) -> None:
    last = gates.step.max()
    axes.fill([0, last, last], [0, 0, last], color="#F2F2F2", zorder=0)
    colours = [COLOURS[0] if gate % 2 else COLOURS[5] for gate in gates.gate]
    axes.bar(gates.step, gates.high - gates.low + 1, bottom=gates.low - 0.5, width=last / 60, color=colours)
    axes.set(xlabel="Step (months)", ylabel="State (number of up moves)", xticks=gates.step.unique())
    axes.set(xlim=(-0.03 * last, 1.12 * last), ylim=(-0.03 * last, 1.03 * last))
    axes.grid(False)


def _label(axes: Axes, step: float, state: float, text: str) -> None:
    axes.annotate(text, (step, state), xytext=(7, 0), textcoords="offset points", va="center", fontsize=7)
