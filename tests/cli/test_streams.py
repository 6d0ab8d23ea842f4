"""The command between real pipes and files, as a shell runs it."""

import gzip
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import chubanov

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these tests need a POSIX shell")
COMMAND = [sys.executable, "-B", "-m", "chubanov"]
buffered_or_not = pytest.mark.parametrize("unbuffered", ["", "1"], ids=["buffered", "unbuffered"])


def shell(line, unbuffered=""):
    script = f'chubanov() {{ {shlex.join(COMMAND)} "$@"; }}; {line}'
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run(["sh", "-c", script], capture_output=True, text=True, env=environment)
    return done.returncode, done.stdout, done.stderr


def test_a_dash_is_standard_input_and_output():
    Path("p.gz").write_bytes(gzip.compress(Path("optimal.lp").read_bytes()))
    verified = "verified: optimal\nobjective: 29/5 (about 5.8)\n"
    assert shell("cat p.gz | chubanov solve - --output - | chubanov verify optimal.lp -") == (0, verified, "")
    code, out, err = shell("chubanov solve optimal.lp --proof - | gzip | chubanov verify optimal.lp --proof -")
    assert (code, out, err.splitlines()[0], Path("-").exists()) == (0, verified, "status: optimal", False)


def test_standard_input_is_named_and_never_overwritten():
    assert shell("chubanov solve - < /dev/null") == (
        2,
        "",
        "chubanov: error: standard input, line 1: the file is empty\n",
    )
    assert "it is the model itself" in shell("chubanov solve - --output optimal.lp < optimal.lp")[2]


@pytest.mark.parametrize("line", ["--output /dev/stdout >> log", "--output /dev/fd/3 3>> log", "--output link 2>> log"])
def test_an_open_file_is_appended_to(line):
    Path("log").write_text("earlier\n")
    Path("link").symlink_to("/dev/stderr")
    assert shell(f"chubanov solve optimal.lp {line}")[0] == 0
    earlier, rest = Path("log").read_text().split("\n", 1)
    document, end = json.JSONDecoder().raw_decode(rest)
    assert (earlier, document["objective"], "status: optimal" in rest[end:]) == ("earlier", "29/5", "stdout" in line)


@buffered_or_not
@pytest.mark.parametrize("flags", ["", "--json", "--proof -", "--help"])
def test_output_that_a_full_disk_cuts_short_exits_2(flags, unbuffered):
    Path("p.lp").write_text(f"min\n x\nst\n 3 x >= {7**4000}\nend\n")
    code, _, err = shell(f"ulimit -f 1; chubanov solve p.lp {flags} > out", unbuffered)
    assert (code, "cannot write" in err, "Traceback" in err or "ignored" in err) == (2, True, False)


@buffered_or_not
def test_a_reader_that_leaves_halfway_exits_141(unbuffered):
    Path("p.lp").write_text("min\n x + y + z\nst\n x >= 1e90000\n y >= 1e90000\n z >= 1e90000\nend\n")
    assert shell("(chubanov solve p.lp; echo $? >&2) | head -c 7", unbuffered) == (0, "status:", "141\n")


@pytest.mark.parametrize("flags", ["", "--proof=-"])
def test_a_closed_pipe_is_quiet_and_the_file_is_still_saved(flags):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*COMMAND, "solve", "optimal.lp", "--output", "s.json", *flags.split()]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, b"chubanov" in done.stderr, b"Error" in done.stderr) == (141, False, False)
    assert chubanov.Solution.load("s.json").status == "optimal"
