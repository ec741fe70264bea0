"""What importing costs, and what works without the optional packages."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import lqstats

OPTIONAL = ["lmoments3", "matplotlib", "xarray", "dask", "pandas", "click", "rich", "jinja2"]
PEAKS = "[709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830, 718, 1348]"


def run_without(packages, script):
    blocked = f"import sys; sys.modules.update(dict.fromkeys({packages}))"
    command = [sys.executable, "-c", f"{blocked}\nimport lqstats\nx = {PEAKS}\n{script}"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_core_needs_only_numpy_and_scipy():
    script = """
from lqstats import *
for dist in gev, gumbel, kappa, invkumaraswamy:
    dist.lmom_fit(x)
    for method in "lq", "l", "mle":
        fit(dist, x, method).level_interval(100, n_resamples=40)
screen(x), tail_index(x), tune("gev", x, step=0.25), posterior("gumbel", x, rng=1)
print(compare(x))
"""
    done = run_without(OPTIONAL, script)
    assert done.returncode == 0, done.stderr
    assert "lmoments3" in done.stdout


@pytest.mark.parametrize(
    ("call", "extra"), [("fit('gev', x).plot()", "plot"), ("fit_xarray('gev', x)", "grid")]
)
def test_a_missing_extra_is_named(call, extra):
    assert f"[{extra}]" in run_without(OPTIONAL, f"lqstats.{call}").stderr.splitlines()[-1]


def test_a_plain_fit_loads_no_other_family_method_or_analysis():
    done = run_without([], "lqstats.fit('gev', x).return_level(100); print(*sys.modules)")
    loaded = {name.removeprefix("lqstats.") for name in done.stdout.split()}
    assert {"distributions.gev", "estimators.lq"} <= loaded
    assert not loaded & {
        *("distributions.kappa", "distributions.pearson3", "distributions.wakeby"),
        *("estimators.ema", "estimators.optimum", "readers.dispatch"),
        *("fitting.intervals", "fitting.goodness", "plots", "sampling"),
    }


def test_threads_may_load_them_at_the_same_moment():
    script = """
from concurrent.futures import ThreadPoolExecutor
def design(job):
    fit = lqstats.fit(*job)
    return fit.predictive_level(50), *fit.level_interval(50, n_resamples=99, rng=1)
jobs = [(name, x, method) for name in ("gev", "glo", "pe3", "lp3") for method in ("lq", "l")]
with ThreadPoolExecutor(len(jobs)) as pool:
    assert list(pool.map(design, jobs)) == list(map(design, jobs))
"""
    done = run_without([], script)
    assert done.returncode == 0, done.stderr


def test_type_checkers_see_the_same_public_names():
    tree = ast.parse(Path(lqstats.__file__).read_text())
    typed = {node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname}
    assert typed | {"genextreme", "gumbel_r", "kappa4"} == set(lqstats.__all__)
    with pytest.raises(AttributeError, match="gve"):
        lqstats.gve  # noqa: B018
