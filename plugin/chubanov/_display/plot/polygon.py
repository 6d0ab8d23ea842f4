"""The feasible region of two variables as a polygon, in rationals: a sliver or a single point is not lost."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from chubanov._records.data import ProblemData
from chubanov_engine.numbers.rationals import ONE, ZERO, Rational

Point: TypeAlias = tuple[Rational, Rational]


class HalfPlane(NamedTuple):
    """a x + b y >= limit: one side of a constraint, or one bound."""

    a: Rational
    b: Rational
    limit: Rational
    name: str
    side: str
    is_bound: bool

    def room(self, point: Point) -> Rational:
        return self.a * point[0] + self.b * point[1] - self.limit

    def opposite(self) -> "HalfPlane":
        return self._replace(a=-self.a, b=-self.b, limit=-self.limit)


def half_planes(data: ProblemData) -> list[HalfPlane]:
    normals = [(ONE, ZERO), (ZERO, ONE), *data.matrix.dense().tolist()]
    names, lower, upper = (
        [*data.variables, *data.constraints],
        [*data.lower, *data.row_lower],
        [*data.upper, *data.row_upper],
    )
    return [
        HalfPlane(sign * a, sign * b, sign * limit, names[k], side, k < 2)
        for k, (a, b) in enumerate(normals)
        for side, sign, limit in (("lower", 1, lower[k]), ("upper", -1, upper[k]))
        if limit is not None
    ]


def rectangle(low: Point, high: Point) -> list[Point]:
    return [low, (high[0], low[1]), high, (low[0], high[1])]


def clipped(polygon: list[Point], planes: Iterable[HalfPlane]) -> list[Point]:
    """The corners, in order, of the part of a convex polygon that is in all the half-planes."""
    for plane in planes:
        kept = []
        for here, there in zip(polygon, polygon[1:] + polygon[:1], strict=True):
            room, next_room = plane.room(here), plane.room(there)
            if room >= 0:
                kept.append(here)
            if room * next_room < 0:
                share = room / (room - next_room)
                kept.append((here[0] + share * (there[0] - here[0]), here[1] + share * (there[1] - here[1])))
        polygon = list(dict.fromkeys(kept))
    return polygon


def vertices(planes: Sequence[HalfPlane]) -> list[Point]:
    """The region's vertices. By Cramer's rule, they lie well inside a square whose size the data's lengths give."""
    numbers = [number for plane in planes for number in plane[:3]]
    bits = max((number.numerator.bit_length() + number.denominator.bit_length() for number in numbers), default=0)
    far = mpq(2) ** (6 * bits + 2)
    return [point for point in clipped(rectangle((-far, -far), (far, far)), planes) if max(map(abs, point)) < far]


def nearest_to_origin(plane: HalfPlane) -> Point:
    """The point of a half-plane's edge."""
    stretch = plane.limit / (plane.a**2 + plane.b**2)
    return plane.a * stretch, plane.b * stretch
