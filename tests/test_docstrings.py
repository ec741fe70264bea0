"""Everything in the reference has numpydoc's sections, and names each of its parameters."""

import inspect
import re
from pkgutil import resolve_name

import pytest

import lqstats
from lqstats.estimators.methods import METHODS
from lqstats.estimators.plan import COMMON
from tests.conftest import ROOT

REFERENCE = re.findall(r"^   ~?(lqstats\.\S+)$", (ROOT / "docs/reference.rst").read_text(), re.M)


def documented():
    """Each function and class of the reference, and each public method that is ours."""
    for name in REFERENCE:
        thing = resolve_name(name)
        if inspect.isfunction(thing) or inspect.isclass(thing):
            yield name, thing
        for member, method in inspect.getmembers(thing, inspect.isfunction) * inspect.isclass(
            thing
        ):
            if member[0] != "_" and method.__module__.startswith("lqstats"):
                yield f"{name}.{member}", method


def sections(thing):
    _, *parts = re.split(r"^(\w[\w ]+)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def parameters_in(text):
    heads = re.findall(r"^(\S.*?)(?: :.*)?$", text, re.M)
    return {name.strip(" *") for head in heads for name in head.split(",")}


def test_the_reference_lists_every_public_name():
    twins = {"genextreme", "gumbel_r", "kappa4"}
    assert {f"lqstats.{name}" for name in set(lqstats.__all__) - twins} <= set(REFERENCE)


@pytest.mark.parametrize(
    ("name", "thing"), list(documented()), ids=lambda v: v if type(v) is str else ""
)
def test_sections(name, thing):
    found, needed = sections(thing), {"Examples"}
    if name.count(".") == 1 or inspect.isclass(thing):
        needed.add("See Also")
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        named = {p.name for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD}
        assert named - {"self", "cls"} <= parameters_in(found.get("Parameters", ""))
        needed |= set() if signature.return_annotation is None else {"Returns"}
    assert needed <= set(found)


def test_a_distributions_fit_shows_every_keyword():
    keywords = {*COMMON, *(option for method in METHODS.values() for option in method.options)}
    assert keywords - {"minima"} <= parameters_in(sections(lqstats.gev.fit)["Parameters"])
