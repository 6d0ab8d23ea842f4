"""Reading a complete certificate of version 1.0 or 1.1, one derivation at a time."""

import os
from collections.abc import Callable, Iterator

from chubanov._formats.source import path_text
from chubanov._formats.vipr.words import Fault, Words, indices, numbers, open_words, shown, text
from chubanov._proof.vipr import rules
from chubanov._proof.vipr.records import Claim, Constraint, Derivation, Statement, Terms
from chubanov._records.errors import ProofError
from chubanov_engine.numbers.rationals import Rational

MOST_DERIVATIONS = 2**31 - 1

_BYTES_PER_TERM = 150  # in memory, beside its digits
_BYTES_PER_CONSTRAINT = 600
_SENSES = {b"G": 1, b"E": 0, b"L": -1}


def check_file(
    path: str | os.PathLike[str], check_subject: Callable[[Statement], None] = lambda statement: None
) -> Statement:
    """What the file states, which it has then proved. `check_subject` may refuse that before the long part begins."""
    name = path_text(path)
    with open_words(name, rules.MOST_HELD // 4) as words:
        reader = _Reader(words)
        statement = reader.statement()
        try:
            check_subject(statement)
            rules.check_certificate(statement, reader.derivations())
        except ProofError as error:
            raise ProofError(f"{name}{f', line {words.line}' if reader.in_derivation else ''}: {error}") from None
    return statement


class _Reader:
    def __init__(self, words: Words) -> None:
        self.in_derivation = False
        self._words = words
        self._width = 0
        self._objective: Terms | None = None
        self._index = 0  # of the next constraint
        self._size = 0  # of what is kept to the end, beside its digits

    def statement(self) -> Statement:
        words = self._words
        if (opening := words.one()) != b"VER":
            raise Fault(
                f"this is not a VIPR certificate, which opens with VER, not {shown(opening)}; "
                "a model is verified together with its solution or its proof"
            )
        if (version := words.one()) not in (b"1.0", b"1.1"):
            raise Fault(f"the version is {shown(version)}, and chubanov reads 1.0 and 1.1")
        self._width = self._section("VAR", _BYTES_PER_TERM)
        variables = list(map(text, words.take(self._width)))
        integers = frozenset(self._columns(words.take(self._length(self._section("INT", _BYTES_PER_TERM)))))
        self._expect("OBJ")
        if (sense := words.one()) not in (b"min", b"max"):
            raise Fault(f"expected min or max, not {shown(sense)}")
        self._objective = self._kept(self._terms())
        self._index = self._section("CON", _BYTES_PER_CONSTRAINT)
        self._count("the number of bounds")
        constraints = []
        for _ in range(self._index):
            constraints.append(self._constraint())
            self._kept(constraints[-1].terms)
        claim = self._claim()
        solutions = [
            (text(words.one()), self._kept(self._terms())) for _ in range(self._section("SOL", _BYTES_PER_CONSTRAINT))
        ]
        size = self._size + words.bytes_read
        stated = variables, integers, sense == b"max", self._objective, constraints, claim, solutions
        return Statement(*stated, size, bytes(words.opening))

    def derivations(self) -> Iterator[Derivation]:
        words, count = self._words, self._section("DER", 0)
        if count > MOST_DERIVATIONS:
            raise Fault(f"{count:,} derivations are more than the limit of {MOST_DERIVATIONS:,}")
        self.in_derivation = True
        for _ in range(count):
            yield self._derivation()
            self._index += 1
        self.in_derivation = False
        if words.has_more():
            raise Fault(f"{shown(words.one())} comes after the last of the {count:,} derivations")

    def _derivation(self) -> Derivation:
        words, constraint = self._words, self._constraint()
        self._expect("{")
        rule, parents, multipliers = words.one(), [], []
        if rule in (b"lin", b"rnd"):
            if (word := words.one()) in (b"weak", b"incomplete"):
                raise Fault(f"this derivation is {text(word)}; complete the file first, with the tool viprcomp")
            if (count := indices([word], "the number of multipliers")[0]) > self._index:
                raise Fault(f"{count:,} multipliers are more than there are earlier constraints")
            pairs = words.take(2 * count)
            parents, multipliers = indices(pairs[::2], "the index of a constraint"), numbers(pairs[1::2])
            if len(set(parents)) < count:
                raise Fault("a constraint has two multipliers")
        elif rule == b"uns":
            parents = indices(words.take(4), "the index of a constraint")
        elif rule not in (b"asm", b"sol"):
            raise Fault(f"expected one of the rules asm, lin, rnd, uns and sol, not {shown(rule)}")
        self._expect("}")
        last_use = -1 if (word := words.one()) == b"-1" else indices([word], "-1 or the index of its last use")[0]
        words.skip_on_this_line(b"global")  # SCIP's mark on a bound that holds everywhere
        return Derivation(constraint, text(rule), parents, multipliers, last_use, self._size_of(constraint))

    def _size_of(self, constraint: Constraint) -> int:
        own = [constraint.limit, *(() if constraint.terms is self._objective else constraint.terms.values())]
        bits = sum([number.numerator.bit_length() + number.denominator.bit_length() for number in own])
        return _BYTES_PER_CONSTRAINT + len(constraint.name) + _BYTES_PER_TERM * len(own) + int(bits) // 8

    def _claim(self) -> Claim:
        self._expect("RTP")
        if (kind := self._words.one()) == b"infeas":
            return Claim(True)
        if kind != b"range":
            raise Fault(f"expected infeas or range, not {shown(kind)}")
        return Claim(False, self._end(b"-inf"), self._end(b"inf"))

    def _end(self, missing: bytes) -> Rational | None:
        return None if (word := self._words.one()) == missing else numbers([word])[0]

    def _constraint(self) -> Constraint:
        name, sense, limit = self._words.take(3)
        if sense not in _SENSES:
            raise Fault(f"expected the sense E, L or G of the constraint {shown(name)}, not {shown(sense)}")
        return Constraint(text(name), _SENSES[sense], numbers([limit])[0], self._terms())

    def _terms(self) -> Terms:
        if (word := self._words.one()) == b"OBJ" and self._objective is not None:
            return self._objective
        pairs = self._words.take(2 * self._length(indices([word], "the number of terms")[0]))
        terms = dict(zip(self._columns(pairs[::2]), numbers(pairs[1::2]), strict=True))
        if 2 * len(terms) < len(pairs):
            raise Fault("a variable has two numbers in one list")
        return terms if all(terms.values()) else {column: value for column, value in terms.items() if value}

    def _columns(self, words: list[bytes]) -> list[int]:
        columns = indices(words, "the index of a variable")
        if columns and max(columns) >= self._width:
            raise Fault(f"there is no variable with index {max(columns)}")
        return columns

    def _length(self, count: int) -> int:
        if count > self._width:
            raise Fault(f"a list of {count:,} is longer than the number of variables")
        return count

    def _section(self, keyword: str, bytes_each: int) -> int:
        self._expect(keyword)
        count = self._count(f"a count after {keyword}")
        self._hold(count * bytes_each)
        return count

    def _kept(self, terms: Terms) -> Terms:
        self._hold(_BYTES_PER_TERM * (len(terms) + 1))
        return terms

    def _hold(self, size: int) -> None:
        self._size += size
        if self._size + self._words.bytes_read > rules.MOST_HELD and size:
            raise Fault(f"the model would take more than the limit of {rules.MOST_HELD:,} bytes")

    def _count(self, what: str) -> int:
        return indices([self._words.one()], what)[0]

    def _expect(self, keyword: str) -> None:
        if (word := self._words.one()) != keyword.encode():
            raise Fault(f"expected {keyword}, not {shown(word)}")
