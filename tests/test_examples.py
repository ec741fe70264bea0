"""The scripts under examples/, run as a user would."""

import subprocess
import sys
from importlib.util import find_spec

import pytest
from matplotlib.image import imread

from tests.conftest import ROOT


def run(script, *arguments, cwd=None):
    command = [sys.executable, ROOT / "examples" / script, *arguments]
    return subprocess.run(
        command, capture_output=True, check=True, cwd=cwd, encoding="utf-8"
    ).stdout


def test_big_sandy(tmp_path):
    lines = [line.split() for line in run("big_sandy.py", cwd=tmp_path).splitlines()]
    for period in (2, 500):
        floods = [line[2:] for line in lines if line[:2] == [f"{period}-year", "flood"]]
        assert [len(row) for row in floods] == [3] * 4
    assert ["c", "-0.20609", "-0.11987", "-0.16245"] in lines


@pytest.mark.parametrize(("client", "printed"), [("xclim", "site"), ("pyextremes", "22567")])
def test_clients(client, printed):
    if not find_spec(client):
        pytest.skip("needs the 'clients' extra")
    assert printed in run(f"with_{client}.py")


def test_the_map(tmp_path):
    run("grid_map.py", cwd=tmp_path)
    image = imread(tmp_path / "map.png").mean(-1)
    height, width = image.shape
    # The mountains in the middle are wetter, so darker, than the corner.
    assert image[int(0.55 * height), int(0.45 * width)] < image[height // 6, width // 6] - 0.2
