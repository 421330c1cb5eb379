"""Labels in scripts that the usual font lacks."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import lpcsweep

pytestmark = pytest.mark.filterwarnings("error")


def network(labels):
    C = pd.DataFrame(np.eye(2) + 0.5, labels, labels)
    return lpcsweep.solve(correlation=C, T=1, workers=1)


def test_another_font_supplies_the_letters(caplog):
    letter = "\N{SCRIPT SMALL G}"  # DejaVu Sans lacks it, and matplotlib's STIX has it
    figure = lpcsweep.plot(network([letter, "b"]), title=f"$N$ = 2, {letter}")
    figure.savefig(io.BytesIO())
    assert letter in [text.get_text() for text in figure.findobj(Text)]
    assert "glyph" not in caplog.text


def test_letters_that_no_font_has_get_one_note(monkeypatch, caplog):
    monkeypatch.setattr("lpcsweep.plots.fonts._held", lambda path, letters: set())
    lpcsweep.plot(network(["視覚野", "視床"])).savefig(io.BytesIO())
    assert len(caplog.messages) == 1 and "no installed font" in caplog.text
