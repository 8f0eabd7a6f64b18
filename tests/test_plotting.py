import io

import numpy as np
import pytest
from PIL import Image

from gmxb.plotting import footnote, house_style, legend_beside, panels, percent_axis, png_bytes


def busy_figure(title):
    """Its panels grow in the layout, and so gain ticks."""
    figure, (left, right) = panels(title, 1, 2)
    for axes in (left, right):
        axes.plot([0.1, 0.5], [1, 900], label="A line")
        axes.set(xlabel="Volatility", ylabel=r"Price, $\sigma^2$", title="A panel")
        percent_axis(axes.xaxis)
    left.legend()
    left.annotate("A note", (0.3, 400), (0.2, 600), arrowprops={"arrowstyle": "->"})
    right.set_yscale("log")
    right.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
    footnote(figure, "A footnote.")
    return figure


def plain_figure(title):
    figure, (axes,) = panels(title)
    axes.bar(["one", "two", "three"], [-250, 1750, 3], label="Bars")
    axes.tick_params(axis="x", labelrotation=30)
    legend_beside(axes)
    return figure


@pytest.mark.parametrize("make", [busy_figure, plain_figure])
@pytest.mark.parametrize("title", ["Short", "A title so long that it has to wrap. " * 5])
def test_the_quick_picture_has_the_pixels_of_savefig(make, title):
    with house_style():
        quick = png_bytes(make(title))
        make(title).savefig(usual := io.BytesIO())
    pixels = [np.asarray(Image.open(file).convert("RGB")) for file in (io.BytesIO(quick), usual)]
    np.testing.assert_array_equal(*pixels)
