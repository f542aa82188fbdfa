"""The immutable expression tree."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from typing import NamedTuple
from weakref import WeakValueDictionary

FUNCTIONS = {
    **dict.fromkeys(("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "atan", "tanh", "abs"), 1),
    "min": 2,
    "max": 2,
    "where": 3,
    "given": 1,
}
"""Each function's number of arguments. `given(q)` asks whether an optional input has a value."""

BESSEL_FUNCTIONS = tuple(f"bessel{kind}{order}" for kind in "jyik" for order in "01")
SPECIAL_FUNCTIONS = ("erf", "erfc", "gamma", *BESSEL_FUNCTIONS)
"""Of one argument. Their names are not reserved, as gamma is a common symbol."""
TABLE_FUNCTIONS = ("item", "rank")
"""`item(table, k)` is the k-th number, from 1. `rank(table, v)` counts those up to v in a rising table."""

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_LIVING: WeakValueDictionary[object, Expr] = WeakValueDictionary()


class NumberTable(NamedTuple):
    name: str = ""
    numbers: tuple[float, ...] = ()


_NO_TABLE = NumberTable()


class Expr:
    """A number, a name, `pi`, a table, or an operator or function applied to arguments."""

    __slots__ = ("__weakref__", "_hash", "args", "depth", "name", "names", "op", "size", "table", "value")
    op: str
    args: tuple[Expr, ...]
    value: float
    name: str
    table: NumberTable
    names: frozenset[str]
    depth: int
    size: int
    _hash: int

    def __new__(cls, op: str, *args: Expr, value: float = 0.0, name: str = "", table: NumberTable = _NO_TABLE) -> Expr:
        """Make an expression, or return the equal one that exists.

        Equal expressions are one object, so that looking one up in a cache does not walk it.
        """
        key = (op, value, name, args, table)
        known = _LIVING.get(key)
        if known is not None:
            return known
        self = super().__new__(cls)
        self.op, self.value, self.name, self.args, self.table = key
        self.names = frozenset([name] if name else ()).union(*(a.names for a in args))
        self.depth = 1 + max((a.depth for a in args), default=0)
        self.size = 1 + sum(a.size for a in args)
        self._hash = hash(key)
        _LIVING[key] = self
        return self

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Expr)
            and self._hash == other._hash
            and (self.op, self.value, self.name, self.args, self.table)
            == (other.op, other.value, other.name, other.args, other.table)
        )

    def __reduce__(self) -> tuple[Callable[..., Expr], tuple[object, ...]]:
        # String hashes differ between processes, so the cached one must not travel.
        return _rebuild, (self.op, self.args, self.value, self.name, self.table)

    def __repr__(self) -> str:
        if self.op == "number":
            return repr(self.value)
        return self.name or f"{self.op}{list(self.args)}"

    # The operators drop zeros and ones, which keeps derivatives and built models short.

    def __add__(self, other: Expr | float) -> Expr:
        right = _as_expr(other)
        if self.op == right.op == "number":
            return number(self.value + right.value)
        if right.op == "number" and right.value < 0:
            return Expr("-", self, number(-right.value))
        if self == ZERO:
            return right
        return self if right == ZERO else Expr("+", self, right)

    def __sub__(self, other: Expr | float) -> Expr:
        right = _as_expr(other)
        if right.op == "number":
            return self + -right.value
        return -right if self == ZERO else Expr("-", self, right)

    def __mul__(self, other: Expr | float) -> Expr:
        right = _as_expr(other)
        if self.op == right.op == "number":
            return number(self.value * right.value)
        if ZERO in (self, right):
            return ZERO
        if self == ONE:
            return right
        return self if right == ONE else Expr("*", self, right)

    def __truediv__(self, other: Expr | float) -> Expr:
        right = _as_expr(other)
        return self if self == ZERO or right == ONE else Expr("/", self, right)

    def __pow__(self, other: Expr | float) -> Expr:
        right = _as_expr(other)
        if right == ZERO:
            return ONE
        return self if right == ONE else Expr("^", self, right)

    def __neg__(self) -> Expr:
        if self.op == "number":
            return number(-self.value)
        return self.args[0] if self.op == "neg" else Expr("neg", self)

    def walk(self) -> Iterator[Expr]:
        """Yield every distinct part once, arguments before what uses them."""
        return walk([self])

    def replace(self, replacements: Mapping[Expr, Expr]) -> Expr:
        """Exchange the given parts of the expression."""
        done: dict[Expr, Expr] = {}
        for node in self.walk():
            if node in replacements:
                done[node] = replacements[node]
            else:
                args = tuple(done[a] for a in node.args)
                done[node] = node if args == node.args else Expr(node.op, *args)
        return done[self]

    def substitute(self, values: Mapping[str, Expr | float]) -> Expr:
        """Exchange names for expressions or numbers."""
        used = {symbol(key): _as_expr(value) for key, value in values.items() if key in self.names}
        return self.replace(used) if used else self


def walk(roots: Iterable[Expr]) -> Iterator[Expr]:
    """Yield every distinct part of several expressions once, arguments first, left to right."""
    seen: set[Expr] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, expanded = stack.pop()
        if expanded:
            yield node
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            stack.extend((a, False) for a in reversed(node.args))


def number(value: float) -> Expr:
    return Expr("number", value=float(value) + 0.0)


def symbol(name: str) -> Expr:
    return Expr("name", name=name)


def table_of(name: str, numbers: Iterable[float]) -> Expr:
    return Expr("table", table=NumberTable(name, tuple(map(float, numbers))))


def total(terms: Iterable[Expr]) -> Expr:
    return reduce(Expr.__add__, terms, ZERO)


def product(factors: Iterable[Expr]) -> Expr:
    return reduce(Expr.__mul__, factors, ONE)


def _as_expr(value: Expr | float) -> Expr:
    return value if isinstance(value, Expr) else number(value)


def _rebuild(op: str, args: tuple[Expr, ...], value: float, name: str, table: NumberTable) -> Expr:
    return Expr(op, *args, value=value, name=name, table=table)


ZERO = number(0)
ONE = number(1)
PI = Expr("pi")
UNDEFINED = Expr("undefined")
"""No value: NaN in code, and #N/A in a spreadsheet."""
