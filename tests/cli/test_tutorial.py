import doctest
import re
import shlex
import shutil

from tests.conftest import ROOT


def test_the_tutorials_commands_print_what_it_shows(run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "tutorial.md").read_text("utf-8").replace("\\\n", "")
    steps = re.findall(r"```console\n\$ lqstats (.*?)\n(.*?)```", text, re.DOTALL)
    assert len(steps) == text.count("$ lqstats") > 0
    for command, shown in steps:
        done = run(*shlex.split(command))
        printed = done.out + done.err
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
    page = (tmp_path / "report.html").read_text()
    assert "<h1>Big Sandy at Bruceton</h1>" in page
    assert "Historic floods: 25000, 21000, 18500" in page
