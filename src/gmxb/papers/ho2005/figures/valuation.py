"""Figures 1 and 2, and ours on the bias of the Linear Path Space and on the yield curve's components."""

from matplotlib.figure import Figure

from gmxb.plotting import GREY, Frames, draw_lines, footnote, legend_beside, panels, reference_line

NEEDS = ("values", "static_hedge", "components")


def figure_1(data: Frames) -> Figure:
    figure, (left, right) = panels("Figure 1. GMIB value by correlation and by account value", columns=2)
    surface = data["correlation_surface"].pivot(index="rho2", columns="rho1", values="value")
    shades = left.contourf(surface.columns, surface.index, surface, levels=12)
    figure.colorbar(shades, label="GMIB value ($)")
    left.set(xlabel=r"$\rho_1$, with the steepening factor", ylabel=r"$\rho_2$, with the parallel factor")
    draw_lines(right, data["account_profiles"], x="account", y="value", by="correlations")
    legend_beside(right, title=r"$\rho_1, \rho_2$")
    right.set(xlabel="Account value ($)", ylabel="GMIB value ($)")
    footnote(figure, "The paper does not print its grids or its seven pairs; these are the first seven of Table 2.")
    return figure


def figure_2(data: Frames) -> Figure:
    figure, (axes,) = panels("Figure 2. The replicating portfolio against the GMIB, path by path")
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    axes.scatter(data["fitted_values"].gmib, data["fitted_values"].fitted, s=9)
    axes.set(xlabel="Pathwise value of the GMIB ($)", ylabel="Pathwise value of the portfolio ($)")
    footnote(figure, "Our first set of stock draws; the authors' own cannot be recovered.")
    return figure


def ours_convergence(data: Frames) -> Figure:
    figure, (axes,) = panels("More Linear Path Space paths do not lead to the lattice's value")
    values = data["ours_convergence"]
    axes.plot(values.paths, values.last_move_down, label="Last move down, as the paper ran it")
    axes.plot(values.paths, values.last_move_branched, label="Last move either way")
    axes.plot(values.paths, values.exact, label=f"Exact on the lattice: {values.exact[0]:.3f}")
    axes.set(xscale="log", xlabel="Number of most probable paths", ylabel="GMIB value ($)")
    axes.legend(loc="lower right")
    footnote(figure, "The paper keeps 500 paths.")
    return figure


def ours_components(data: Frames) -> Figure:
    figure, (axes,) = panels("Principal components of monthly changes in yields")
    loadings = data["ours_loadings"]
    for name in ("level", "slope", "curvature"):
        axes.plot(loadings.maturity, loadings[name], marker="o", markersize=3, label=name.capitalize())
    reference_line(axes, 0)
    axes.set(xlabel="Maturity (years)", ylabel="Loading")
    axes.legend()
    if loadings.stand_in[0]:
        footnote(figure, "Treasury yields stand in for swap rates.")
    return figure
