"""Arithmetic over columns and numbers, parsed into a tree. Nothing in it is ever run as code.

The command line imports this for --help, so it must not import numpy or pandas.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from forecause.errors import InputError

MAX_BRACKETS = 20  # one inside another
MAX_CHARACTERS = 2_000

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![\w.]))"""
    r"""|(?P<name>\w[\w.]*)|(?P<quoted>"[^"]+"|'[^']+'|`[^`]+`|[“„][^“”]+[”“])|(?P<sign>\S))"""
)
_SIGNS = str.maketrans("−–×÷", "--*/")  # as they are pasted from a paper
_ALLOWED = "Use only columns, numbers, + - * / and brackets. Put quotes around a name that has spaces or signs."


class Chain(NamedTuple):
    """A sum or a product, worked out from left to right."""

    first: "Expression"
    rest: tuple[tuple[str, "Expression"], ...]  # each with the sign before it


Expression: TypeAlias = float | str | Chain  # text is a column's name


class _Parser:
    def __init__(self, text: str) -> None:
        found = _TOKEN.finditer(text)
        self.tokens = [(str(each.lastgroup), each[str(each.lastgroup)]) for each in found][::-1]

    def taking(self, signs: str) -> str | None:
        kind, text = self.tokens[-1] if self.tokens else ("", "")
        return self.tokens.pop()[1].translate(_SIGNS) if kind == "sign" and text.translate(_SIGNS) in signs else None

    def chain(self, depth: int, signs: str = "+-") -> Expression:
        def part() -> Expression:
            return self.chain(depth, "*/") if signs == "+-" else self.factor(depth)

        first, rest = part(), []
        while sign := self.taking(signs):
            rest.append((sign, part()))
        return Chain(first, tuple(rest)) if rest else first

    def factor(self, depth: int) -> Expression:
        if self.taking("+-") == "-":
            return Chain(-1.0, (("*", self.operand(depth)),))
        return self.operand(depth)

    def operand(self, depth: int) -> Expression:
        if self.taking("("):
            if depth == MAX_BRACKETS:
                raise InputError(f"Its brackets are nested past the limit of {MAX_BRACKETS}. Define it in steps.")
            inner = self.chain(depth + 1)
            if not self.taking(")"):
                raise self.surprise("a sign or a closing bracket")
            return inner
        if not self.tokens or self.tokens[-1][0] == "sign":
            raise self.surprise("a column or a number")
        kind, text = self.tokens.pop()
        if kind == "number" and not math.isfinite(float(text)):
            raise InputError(f"The number {text:.30} is too large.")
        if kind == "name" and self.taking("("):
            raise InputError(
                f"There are no functions, such as {text!r:.60}. For a logarithm, set transform. {_ALLOWED}"
            )
        return float(text) if kind == "number" else text[1:-1] if kind == "quoted" else text

    def surprise(self, expected: str) -> InputError:
        found = f"has {self.tokens[-1][1]!r:.60}" if self.tokens else "ends"
        return InputError(f"It {found} where {expected} belongs. {_ALLOWED}")


def parsed(text: str) -> Expression:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"It is longer than the limit of {MAX_CHARACTERS:,} characters. Define it in steps.")
    parser = _Parser(text)
    expression = parser.chain(0)
    if parser.tokens:
        raise parser.surprise("one of + - * /")
    if not any(columns_in(expression)):
        raise InputError("It names no column. If a column is named by a number, put quotes around it.")
    return expression


def columns_in(expression: Expression) -> Iterator[str]:
    if isinstance(expression, str):
        yield expression
    elif isinstance(expression, Chain):
        for part in (expression.first, *(part for _, part in expression.rest)):
            yield from columns_in(part)
