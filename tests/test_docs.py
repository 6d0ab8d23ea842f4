"""Every example in the README and the docs runs, and prints what the page says.

The `python` blocks of a page share a namespace, and `sh` blocks run in the same directory. A `text` block right after
either is its output, in which times in the log may differ. A block marked `file=NAME` is saved under that name.
`console` blocks install, test or benchmark: `.ci/run` runs the README's, and the benchmarks take too long.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import chubanov
from chubanov._records.options import CHOICES, SWITCHES
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```([^\n]*)\n(.*?)^```\n(?:\n?```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
MARK = "--- next block ---\n"


def script(blocks):
    """One program for the page, since examples that start processes need a real main module."""
    lines = []
    for kind, code, _ in blocks:
        if saved := re.search(r"file=(\S+)", kind):
            code = f"if __name__ == '__main__': __import__('pathlib').Path({saved[1]!r}).write_text({code!r})"
        elif kind == "sh":
            code = f"if __name__ == '__main__': __import__('subprocess').run(['bash', '-ec', {code!r}], check=True)"
        lines += [code, f"if __name__ == '__main__': print({MARK!r}, end='', flush=True)"]
    return "\n".join(lines)


def without_times(text):
    return re.sub(r"^ *\d+\.\d\ds  ", "", text, flags=re.MULTILINE)


def examples(page):
    return [block for block in BLOCK.findall(page.read_text()) if block[0] in ("python", "sh") or "file=" in block[0]]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples(page, tmp_path):
    blocks, tools = examples(page), tmp_path / "bin"
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    tools.mkdir()
    for name, arguments in (("python", ""), ("chubanov", "-m chubanov")):
        (tools / name).write_text(f'#!/bin/sh\nexec {json.dumps(sys.executable)} {arguments} "$@"\n')
        (tools / name).chmod(0o755)
    (tmp_path / "page.py").write_text(script(blocks))
    path = os.pathsep.join([str(tools), str(Path(sys.executable).parent), os.environ["PATH"]])
    ran = subprocess.run(
        [sys.executable, "page.py"], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
    for (_, code, expected), printed in zip(blocks, ran.stdout.split(MARK), strict=False):
        if expected:
            assert without_times(printed) == without_times(expected), code


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text())):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]


def test_every_public_name_and_option_is_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text()
    names = [name for name in dir(chubanov) if name != "__version__"]
    values = [value for choices in CHOICES.values() for value in choices]
    assert [name for name in (*names, *CHOICES, *SWITCHES, *values) if f"`{name}" not in reference] == []
