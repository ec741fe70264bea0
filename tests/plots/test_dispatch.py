import runpy
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

import lqstats
from tests.conftest import ROOT
from tests.plots.drawn import texts


@pytest.mark.parametrize("kind", ["frequency", "density", "qq"])
def test_text_is_shown_as_written(fit, ax, kind):
    fit.plot(kind, ax, labels=["_a $x^2$"], unit=r"$\nonsense$", title="US$ 1 or US$ 2")
    shown = [text.strip() for text in texts(ax) if text]
    assert {"_a $x^2$", "US$ 1 or US$ 2"} <= set(shown)
    assert any(text.endswith(r"($\nonsense$)") for text in shown)


def test_without_axes_there_is_a_new_figure(fit):
    matplotlib.use("agg")
    from matplotlib import pyplot

    first, second = fit.plot("pp"), fit.plot("PP")
    assert first.figure is not second.figure
    assert len(first.lines) == len(second.lines) == 2
    pyplot.close("all")


def test_mistakes_name_what_is_valid(fit, big_sandy, ax):
    batch = lqstats.fit("gev", np.column_stack([big_sandy, big_sandy]), axis=0)
    for error, cause, subject, options in (
        (ValueError, "use one of frequency, density", fit, {"kind": "hist"}),
        (TypeError, "no option 'bins'; it has title, labels", fit, {"bins": 5}),
        (TypeError, "needs a Fit from lqstats.fit, not ndarray", big_sandy, {}),
        (TypeError, "needs a Tuning from lqstats.tune", fit, {"kind": "surface"}),
        (ValueError, "got 2 labels for 1 fits", fit, {"labels": ["a", "b"]}),
        (ValueError, "no fit to plot", [], {}),
        (ValueError, r"fit\.series\(index\)", batch, {}),
    ):
        with pytest.raises(error, match=cause):
            lqstats.plot(subject, ax=ax, **options)
    assert not ax.lines


def test_a_missing_matplotlib_names_the_extra(fit, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="'plot' extra"):
        fit.plot()


def test_the_example_draws_its_image(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path / "frequency.png")])
    runpy.run_path(str(ROOT / "examples" / "frequency_plot.py"))
    image = imread(tmp_path / "frequency.png")
    assert image.shape[:2] == (400, 700)
    assert image.min() < 0.2
