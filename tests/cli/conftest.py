import shutil

import pytest

from chubanov._cli import main
from support import ROOT


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for source in ("solutions", "files"):
        shutil.copytree(ROOT / "tests" / "formats" / source, tmp_path / source)
        for path in (tmp_path / source).glob("*.*"):
            path.rename(tmp_path / path.name)
        shutil.rmtree(tmp_path / source)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def call(capfd):
    return lambda line: (main(line.split()), *capfd.readouterr())
