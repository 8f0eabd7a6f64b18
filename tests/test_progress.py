import io
import sys

import pytest

from gmxb import _progress


@pytest.mark.parametrize("terminal", [True, False])
def test_bar_shows_only_on_a_terminal(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 0)
    with _progress.progress(10, "Hedging") as advance:
        advance(10)
    assert ("Hedging" in stream.getvalue()) if terminal else (stream.getvalue() == "")
