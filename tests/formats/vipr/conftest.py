import shutil
import subprocess

import pytest

import chubanov
from chubanov import Solution

needs_viprchk = pytest.mark.skipif(not shutil.which("viprchk"), reason="the reference checker is not on the PATH")


@pytest.fixture(params=["ours", pytest.param("viprchk", marks=needs_viprchk)])
def assert_accepted(request, tmp_path):
    """Saves a solution's proof, has one of the two checkers of files accept it, and returns its text."""

    def assert_accepted(problem, solution, **options):
        solution.save_proof(tmp_path / "p.vipr")
        if request.param == "ours":
            solution.save(tmp_path / "s.json")
            chubanov.verify(problem, Solution.load(tmp_path / "s.json"), proof=tmp_path / "p.vipr", **options)
        else:
            ran = subprocess.run(["viprchk", tmp_path / "p.vipr"], capture_output=True, text=True)
            assert (ran.returncode, "Successfully verified" in ran.stdout) == (0, True), ran.stdout + ran.stderr
        return (tmp_path / "p.vipr").read_text()

    return assert_accepted
