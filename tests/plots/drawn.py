"""Reading back what a plot holds."""

import io
from xml.etree import ElementTree

import matplotlib
import numpy as np


def line(ax, label):
    (found,) = (line for line in ax.lines if line.get_label().startswith(label))
    return found.get_xydata().T


def gringorten(n):
    return (np.arange(1, n + 1) - 0.44) / (n + 0.12)


def probability_at(variate):
    return np.exp(-np.exp(-variate))


def texts(ax):
    """The strings of the rendered figure; mathematics would come apart into its glyphs."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(image := io.BytesIO(), format="svg")
    return [node.text for node in ElementTree.fromstring(image.getvalue()).findall(".//{*}text")]
