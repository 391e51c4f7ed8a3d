"""The manual's commands run, and print what the manual shows."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ems

ROOT = Path(__file__).parents[1]
PAGES = [
    *ROOT.glob("*.md"),
    *ROOT.glob("docs/*.md"),
    ROOT / "config/README.md",
    ROOT / "results/README.md",
]


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_console_blocks(page, tmp_path):
    """In a `console` block, `$ ` starts a command, and the lines below it start its output."""
    blocks = re.findall(r"```console\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks), re.MULTILINE)
    assert len(steps) >= 3
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, shown in steps:
        done = subprocess.run(
            ["bash", "-c", command],
            cwd=tmp_path,
            env={**os.environ, "PATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        assert "ems: error" not in done.stderr
        assert done.stdout.split()[: len(shown.split())] == shown.split(), command


def test_python_examples():
    runner = doctest.DocTestRunner()
    texts = [(ROOT / "docs/python.md").read_text().replace("```", "")]
    for text in texts + [getattr(ems, name).__doc__ for name in ems.__all__]:
        names = {name: getattr(ems, name) for name in ems.__all__}
        runner.run(doctest.DocTestParser().get_doctest(text, names, "docs", None, 0))
    assert runner.failures == 0
    assert runner.tries >= 8


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
