"""The checker of anyone's certificate: what it accepts, what it rejects as wrong, and what it refuses to read."""

import gzip
import random
from fractions import Fraction

import pytest

import chubanov
from chubanov import Constraint, FormatError, Problem, ProofError, Solution, Variable
from chubanov._formats.vipr import check_file, words
from chubanov._proof.vipr import rules
from support import PUBLIC_DATA

EXAMPLES = PUBLIC_DATA.parent / "integer" / "vipr"
GOOD = """\
% Minimise 3x + 2y + 5z, where 2x + 2y + z >= 3, and x and y are whole.
VER 1.1
VAR 3 x y z
INT 2 0 1
OBJ min 3  0 3  1 2  2 5
CON 4 3
lx G 0  1 0 1
ly G 0  1 1 1
lz G 0  1 2 1
need G 3  3 0 2 1 2 2 1
RTP range 4 4
SOL 1
best 1  1 2
DER 6
few L 1  2 0 1 1 1 { asm } 9
many G 2  2 0 1 1 1 { asm } 9
more G 1  1 2 1 { lin 2  3 1  4 -2 } 7
left G 7 OBJ { lin 3  3 1  0 1  6 4 } 9
right G 4 OBJ { lin 3  5 2  0 1  2 5 } 9
all G 4 OBJ { uns 7 4  8 5 } -1
"""
CUTOFF = """\
VER 1.0 VAR 1 n INT 1 0 OBJ max 1 0 1 CON 1 0 cap L 2.5 1 0 1 RTP range 2 2 SOL 1 two 1 0 2
DER 2
better G 3 OBJ { sol } -1
none G 1 0 { lin 2  0 -1  1 1 } -1 global
"""


@pytest.fixture
def check(tmp_path):
    def check(content):
        (tmp_path / "p.vipr").write_bytes(content if isinstance(content, bytes) else content.encode())
        return check_file(tmp_path / "p.vipr").claim

    return check


def changed(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="the format's own examples are not in ../shared/integer/vipr")
def test_the_examples_of_the_format():
    assert {path.stem: tuple(check_file(path).claim) for path in EXAMPLES.iterdir()} == {
        "cg": (False, 1, 1),
        "ip": (False, 1, None),
        "infeasbb": (True, None, None),
        "paper_eg3": (True, None, None),
    }


@pytest.mark.parametrize("piece", [1, 7, 2**16])
@pytest.mark.parametrize(
    "text",
    [
        GOOD,
        "\ufeff" + GOOD,
        GOOD.replace("\n", "\r\n").rstrip(),
        GOOD.replace(" { ", "\n\t{ ").replace("\nleft", "\n\n  %a remark { lin\nleft"),
        GOOD.replace("} 9\n", "} 9 global\n").replace("-1\n", "-1 global").replace("all G", "global G"),
        changed(GOOD, "4 -2", "4 -2.00", "3 1  0 1  6 4", "3 +1  0 3/03  6 4.", "RTP range 4", "RTP range 8/2"),
        changed(GOOD, "7 4  8 5", "8 5  7 4"),
        changed(GOOD, "lx G 0  1 0 1", "lx G 0  2 0 1 2 0"),
    ],
)
def test_what_is_accepted(check, text, piece, monkeypatch):
    monkeypatch.setattr(words, "_PIECE", piece)
    assert check(text) == (False, 4, 4)


def test_the_cutoff_and_rounding(check):
    assert check(CUTOFF) == (False, 2, 2)
    assert check(
        changed(CUTOFF, "G 3 OBJ { sol }", "L 2 OBJ { rnd 1 0 1 }", "G 1 0 { lin 2  0 -1  1 1", "L 9 0 { lin 0")
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (changed(GOOD, "DER 6", "DER 5", "right G 4 OBJ { lin 3  5 2  0 1  2 5 } 9\n", ""), "8, which does not come"),
        (changed(GOOD, "7 4  8 5", "7 4  5 5"), "the side 'many' gives a constraint with other coefficients"),
        (changed(GOOD, "right G 4 OBJ { lin 3  5 2  0 1  2 5 }", "right G 4 OBJ { asm }"), "still rests on .* 8"),
        (changed(GOOD, "7 4  8 5", "7 5  8 4"), "still rests on"),
        (changed(GOOD, "uns 7 4  8 5", "lin 1 8 1"), "still rests on .* 5"),
        (changed(GOOD, "6 4 }", f"6 {4 + Fraction(1, 10**30)} }}"), "line 18: derivation 'left' .* other coefficients"),
        (changed(GOOD, "left G 7", "left G 7.001"), "gives >= 7, not >= 7001/1000"),
        (changed(GOOD, "4 -2", "4 2"), "opposite senses"),
        (changed(GOOD, "more G", "more E"), "gives >= 1, not = 1"),
        (changed(GOOD, "many G 2", "many G 3"), "not two integers in a row"),
        (
            changed(GOOD, "few L 1", "few L 1.25", "many G 2", "many G 2.25", "more G 1", "more G .5", "G 7", "G 5"),
            "in a",
        ),
        (changed(GOOD, "many G 2", "many E 2"), "not an upper and a lower limit"),
        (changed(GOOD, "INT 2 0 1", "INT 1 0"), "splits on a sum in which variable 'y' is continuous"),
        (changed(GOOD, "{ lin 2  3 1", "{ rnd 2  3 1"), "rounds a sum in which variable 'z' is continuous"),
        (changed(CUTOFF, "G 3 OBJ { sol }", "L 1 1 0 1/2 { rnd 1 0 1/2 }"), "'n' has the coefficient 1/2"),
        (changed(CUTOFF, "G 3 OBJ { sol }", "L 1 OBJ { rnd 1 0 1 }"), "gives <= 2, not <= 1"),
        (changed(GOOD, "-2 } 7", "-2 } 6"), "6, which is past its stated last use"),
        (changed(GOOD, "all G 4", "all G 3"), "no derivation arrives at the bound 4"),
        (changed(GOOD, "best 1  1 2", "best 1  1 1"), "violates constraint 'need' by 1"),
        (changed(GOOD, "best 1  1 2", "best 1  1 3/2"), "integer variable 'y' 3/2"),
        (changed(GOOD, "best 1  1 2", "best 1  1 3"), "none of its solutions"),
        (changed(GOOD, "SOL 1\nbest 1  1 2", "SOL 0"), "none of its solutions"),
        (changed(GOOD, "range 4 4", "infeas", "SOL 1\nbest 1  1 2", "SOL 0"), "arrives at a contradiction"),
        (changed(CUTOFF, "range 2 2", "infeas"), "and lists one"),
        (changed(CUTOFF, "range 2 2", "range -inf 1"), "beyond the bound"),
        (changed(CUTOFF, "range 2 2", "infeas", "1 two 1 0 2", "0"), "there is none"),
        (changed(CUTOFF, "INT 1 0", "INT 0"), "gives >= 2, not >= 3"),
        (changed(CUTOFF, "better G 3", "better L 1"), "gives >= 3, not <= 1"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_spoiled_proof_is_rejected(check, text, cause):
    with pytest.raises(ProofError, match=cause):
        check(text)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "line 1: the file is empty"),
        (bytes(range(256)), "not a VIPR certificate"),
        (changed(GOOD, "1.1", "2.0"), "the version is '2.0'"),
        (changed(GOOD, "VAR 3", "VAR 999999999999"), "line 3: the model would take more than the limit"),
        (changed(GOOD, "VAR 3", "VAR -3"), "expected a count after VAR"),
        (changed(GOOD, "VAR 3", f"VAR {'9' * 5000}"), "expected a count after VAR"),
        (changed(GOOD, "CON 4", "CON 99999999"), "more than the limit"),
        (changed(GOOD, "DER 6", "DER 99999999999"), "more than the limit"),
        (changed(GOOD, "DER 6", "DER 7"), "cut short"),
        (GOOD + "again", "'again' comes after the last"),
        (changed(GOOD, "INT 2 0 1", "INT 2 0 3"), "no variable with index 3"),
        (changed(GOOD, "min 3", "min OBJ"), "expected the number of terms"),
        (changed(GOOD, "min", "least"), "min or max"),
        (changed(GOOD, "need G 3  3", "need G 3  4"), "longer than the number of variables"),
        (changed(GOOD, "need G", "need >"), "the sense E, L or G"),
        (changed(GOOD, "need G 3", "need G 3/0"), "not '3/0'"),
        (changed(GOOD, "need G 3", "need G 3e999999999"), "without an exponent"),
        (changed(GOOD, "need G 3", "need G 1_0"), "not '1_0'"),
        (changed(GOOD, "need G 3", "need G ."), "not '.'"),
        (changed(GOOD, "0 2 1 2 2 1", "0 2 0 2 2 1"), "two numbers in one list"),
        (changed(GOOD, "range 4 4", "range inf 4"), "not 'inf'"),
        (changed(GOOD, "3 1  4 -2", "3 1  3 -2"), "two multipliers"),
        (changed(GOOD, "3 1  4 -2", "3 1  -4 -2"), "the index of a constraint"),
        (changed(GOOD, "lin 2 ", "lin 2000000000 "), "more than there are earlier"),
        (changed(GOOD, "lin 2 ", "lin weak { 0 } 2"), "viprcomp"),
        (changed(GOOD, "lin 2 ", "lin incomplete "), "viprcomp"),
        (changed(GOOD, "uns", "trust"), "one of the rules"),
        (gzip.compress(GOOD.encode())[:-12], "the compressed file is cut short"),
        (gzip.compress(GOOD.encode())[:-8] + bytes(8), "the compressed file is damaged"),
        (gzip.compress(b"VER " + b"1" * 2**26, 1), "a word is longer than the limit"),
        (gzip.compress(b"VER " + b" " * 2**26, 1), "comments and blanks run on"),
        (gzip.compress(b"%" * 2**26, 1), "comments and blanks run on"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_malformed_file_is_refused(check, content, cause):
    with pytest.raises(FormatError, match=cause):
        check(content)


def test_memory_goes_by_what_is_still_in_use(check, monkeypatch):
    def proof(last_use, rule="lin 0"):
        lines = (f"d G 0 0 {{ {rule} }} {last_use(index)}\n" for index in range(10, 1010))
        return changed(GOOD, "DER 6", "DER 1006") + "".join(lines)

    monkeypatch.setattr(rules, "MOST_HELD", 50_000)
    assert check(proof(lambda index: index + 5)) == (False, 4, 4)
    with pytest.raises(FormatError, match=r"line \d+: the constraints still in use"):
        check(proof(lambda index: -1))


def test_a_short_file_cannot_ask_for_a_vast_sum(check):
    count, row = 10_000, " ".join(f"{j} 1" for j in range(10_000))
    opening = f"VER 1.0 VAR {count} {'x ' * count} INT 0 OBJ min 0 CON 1 0 c G 0 {count} {row} RTP infeas SOL 0"
    with pytest.raises(FormatError, match="this sum would take more"):
        check(f"{opening} DER 1 d G 1 0 {{ lin 1 0 {'7' * 10**6} }} -1")


def test_no_change_of_one_word_crashes_or_proves_more(check):
    rng, given = random.Random(0), GOOD.split("\n", 1)[1].split()
    for _ in range(1500):
        mutant, position = list(given), rng.randrange(len(given))
        mutant[position : position + 1] = rng.choice([[], [rng.choice(given)], [rng.choice(["-1", "5", "1/2", "%"])]])
        try:
            claim = check(" ".join(mutant))
        except (FormatError, ProofError):
            continue
        if position > given.index("RTP"):
            assert claim.lower <= 4 <= claim.upper


def model(**changes):
    parts = {
        "objective": {"x": 3, "y": 2, "z": 5},
        "variables": {"x": Variable(integer=True), "y": Variable(integer=True), "z": Variable()},
        "constraints": {"need": Constraint({"x": 2, "y": 2, "z": 1}, 3)},
    }
    return Problem(**parts | {key: parts[key] | new if key in parts else new for key, new in changes.items()})


@pytest.fixture
def verify(tmp_path):
    def verify(problem, text=GOOD, objective=4, y=2):
        (tmp_path / "p.vipr").write_text(text)
        values = ", ".join(f'"{name}": "{y if name == "y" else 0}"' for name in problem.variables)
        (tmp_path / "s.json").write_text(
            f'{{"format_version": 2, "status": "optimal", "integer": true, "repairs": [], '
            f'"objective": "{objective}", "bound": "{objective}", "values": {{{values}}}}}'
        )
        chubanov.verify(problem, Solution.load(tmp_path / "s.json"), proof=tmp_path / "p.vipr")

    return verify


def test_a_file_is_about_its_model_in_any_order_sense_and_names(verify):
    variables = dict(reversed(model().variables.items()))
    flipped = {"other": Constraint({"x": -2, "y": -2, "z": -1}, upper=-3)}
    verify(Problem(variables=variables, constraints=flipped, objective=model().objective))
    verify(model(sense="max", objective={"x": -3, "y": -2, "z": -5}, constant=10), objective=6)
    verify(model(), changed(GOOD, "VAR 3 x y z", "VAR 3 t_x t_y t_z"))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (model(variables={"w": Variable()}), "it has 3 variables, and the model has 4"),
        (model(variables={"x": Variable()}), "'x' is integer in the proof only"),
        (model(variables={"z": Variable(integer=True)}), "'z' is integer in the model only"),
        (model(variables={"z": Variable(-1)}), "does not have the lower bound of variable 'z'"),
        (model(variables={"z": Variable(None)}), "its constraint 'lz' is not in the model"),
        (model(objective={"x": 1}), "its objective differs at variable 'x'"),
        (model(sense="max"), "its objective differs"),
        (model(constraints={"need": Constraint({"x": 3, "y": 2, "z": 1}, 3)}), "lower limit of constraint 'need'"),
        (model(constraints={"need": Constraint({"x": 2, "y": 2, "z": 1}, 2)}), "lower limit of constraint 'need'"),
        (model(constraints={"cap": Constraint({"x": 1}, upper=5)}), "upper limit of constraint 'cap'"),
    ],
)
def test_a_proof_about_another_model_is_rejected(verify, problem, cause):
    with pytest.raises(ProofError, match=f"about another model: .*{cause}"):
        verify(problem)


def test_a_sound_file_that_proves_less_than_the_solution_says(verify):
    with pytest.raises(ProofError, match="only the bound 4, not 6"):
        verify(model(), objective=6, y=3)
    with pytest.raises(ProofError, match="claims no bound"):
        verify(model(), changed(GOOD, "range 4 4", "range -inf 4"))
