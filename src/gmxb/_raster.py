"""Turns a finished figure into a PNG as `savefig` would, in about half the time.

Matplotlib works out each axis's ticks a dozen times a picture and each label's extent five times, since anything might
have changed. Nothing but the panels' places changes here, so the answers are remembered. Some of the methods are
private to matplotlib: if it renames one, that one is no longer remembered, and the picture is the same.
"""

import copy
import io
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, TypeAlias

import matplotlib as mpl
from matplotlib.axis import Axis, Tick
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

_Patch: TypeAlias = AbstractContextManager[None]
# Tick labels recur from figure to figure, and matplotlib forgets their sizes with each canvas.
_TEXT_SIZES: dict[Hashable, Any] = {}


def png_bytes(figure: Figure) -> bytes:
    """The finished figure. Laying it out here spares the trial drawing that `savefig` would make."""
    canvas = FigureCanvasAgg(figure)
    renderer = canvas.get_renderer()
    setting = (figure.dpi, *(value for key, value in mpl.rcParams.items() if key.startswith("text.hinting")))
    with ExitStack() as stack:
        sizes = _remembered(
            renderer,
            "get_text_width_height_descent",
            lambda s, font, ismath: (s, hash(font), ismath, setting),
            _TEXT_SIZES,
        )
        stack.enter_context(sizes)
        for text in figure.texts:
            _unwrap_if_short(text, figure)
            stack.enter_context(_remembered_layout(text))
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                stack.enter_context(_copied_ticks(axis))
                stack.enter_context(_remembered_ticks(axis))
                for text in (axis.label, *axis.get_majorticklabels()):
                    stack.enter_context(_remembered_layout(text))
            legend = axes.get_legend()
            if legend and legend.get_bbox_to_anchor() is axes.bbox and getattr(legend, "_ncols", 0) == 1:
                legend.set_in_layout(False)  # it lies inside its panel, and the search for its best place is slow
            for text in (axes.title, *axes.texts, *(legend.get_texts() if legend else ())):
                stack.enter_context(_remembered_layout(text))
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine("none")
        canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(physical=True), canvas.buffer_rgba(), "raw", "RGBA", 0, 1)
    if image.getchannel("A").getextrema()[0] == 255:
        image = image.convert("RGB")
    image.save(picture := io.BytesIO(), "png", dpi=(figure.dpi, figure.dpi), compress_level=4)
    return picture.getvalue()


def _unwrap_if_short(text: Text, figure: Figure) -> None:
    """Wrapping measures a line once for each of its words."""
    if text.get_wrap():
        text.set_wrap(False)
        extent = text.get_window_extent()
        text.set_wrap(bool(extent.x0 < 2 or extent.x1 > figure.bbox.x1 - 2))


def _remembered_layout(text: Text) -> _Patch:
    def key(_: object) -> Hashable:
        return text.get_text(), text.get_rotation(), text.get_horizontalalignment(), text.get_verticalalignment()

    return _remembered(text, "_get_layout", key, {})


def _remembered_ticks(axis: Axis) -> _Patch:
    """Only the latest answer holds, since the ticks are objects that each call moves."""
    return _remembered(axis, "_update_ticks", lambda: (axis.axes.bbox.bounds, *axis.get_view_interval()), None)


def _copied_ticks(axis: Axis) -> _Patch:
    """Copying the first tick is several times quicker than making a new one and giving it the first's looks."""
    usual = axis.get_major_ticks

    def major_ticks(numticks: int | None = None) -> list[Tick]:
        while len(axis.majorTicks) < (numticks or 0):
            axis.majorTicks.append(tick := copy.copy(axis.majorTicks[0]))
            for part in ("tick1line", "tick2line", "gridline", "label1", "label2"):
                setattr(tick, part, twin := copy.copy(getattr(tick, part)))
                vars(twin).pop("_get_layout", None)  # or the copy would recall the first tick's label
        return usual(numticks)

    return _replaced(axis, "get_major_ticks", major_ticks)


def _remembered(owner: object, name: str, key: Callable[..., Hashable], answers: dict[Hashable, Any] | None) -> _Patch:
    """Inside this context the method runs once for each `key` of its arguments. No `answers` keeps the last."""
    method: Any = getattr(owner, name, None)
    known = {} if answers is None else answers

    def recall(*arguments: Any, **options: Any) -> Any:
        if (asked := key(*arguments, **options)) not in known:
            if answers is None:
                known.clear()
            known[asked] = method(*arguments, **options)
        return known[asked]

    return _replaced(owner, name, recall)


@contextmanager
def _replaced(owner: object, name: str, method: Callable[..., Any]) -> Iterator[None]:
    setattr(owner, name, method)
    try:
        yield
    finally:
        delattr(owner, name)
