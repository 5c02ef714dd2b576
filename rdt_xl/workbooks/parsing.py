"""Formula text as a tree. Only the templates' own formulas are parsed, and they refer to cells by name alone."""

import re
from dataclasses import dataclass
from functools import lru_cache

LONGEST_LITERAL = 255  # Excel refuses to open a file with a longer text in a formula
LONGEST_FORMULA = 8192

_TOKEN = re.compile(
    r'\s*(?:(?P<text>"(?:[^"]|"")*")|(?P<number>\d+\.?\d*(?:E[+-]?\d+)?)|(?P<word>[A-Za-z_][\w.]*)'
    r"|(?P<sign><=|>=|<>|[-+*/^&=<>(),]))"
)
_LEVELS = (("=", "<>", "<", "<=", ">", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))
_BINDING = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs}


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Apply:
    """A function or an operator, with its arguments."""

    function: str
    args: tuple["Node", ...]


Node = Name | Apply | float | str | bool


@lru_cache(maxsize=2**15)
def parse(formula: str) -> Node:
    if len(formula) > LONGEST_FORMULA:
        raise SyntaxError(f"Too long for Excel: {formula}")
    parser = _Parser(formula)
    tree = parser.expression()
    parser.expect("")
    return tree


def names_in(node: Node) -> set[str]:
    if isinstance(node, Apply):
        return set().union(*map(names_in, node.args))
    return {node.name} if isinstance(node, Name) else set()


class _Parser:
    def __init__(self, formula: str) -> None:
        self.formula = formula
        text = formula.removeprefix("=").rstrip()
        found = list(_TOKEN.finditer(text))
        if sum(len(match.group()) for match in found) != len(text):
            raise SyntaxError(f"Cannot read {formula}")
        self.tokens = [("end", ""), *((str(match.lastgroup), match.group().strip()) for match in reversed(found))]

    def take(self, sign: str) -> bool:
        return self.tokens[-1][1] == sign and bool(self.tokens.pop())

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise SyntaxError(f"Expected {sign!r} before {self.tokens[-1][1]!r} in {self.formula}")

    def expression(self, least_binding: int = 0) -> Node:
        left = self.operand()
        while (binding := _BINDING.get(self.tokens[-1][1], -1)) >= least_binding:
            left = Apply(self.tokens.pop()[1], (left, self.expression(binding + 1)))
        return left

    def operand(self) -> Node:
        if self.take("-"):
            return Apply("-", (0.0, self.operand()))
        if self.take("("):
            inner = self.expression()
            self.expect(")")
            return inner
        kind, token = self.tokens.pop()
        if kind == "number":
            return float(token)
        if kind == "text" and len(token) - 2 <= LONGEST_LITERAL:
            return token[1:-1].replace('""', '"')
        if kind != "word":
            raise SyntaxError(f"Unexpected or overlong {token!r} in {self.formula}")
        if not self.take("("):
            return {"TRUE": True, "FALSE": False}.get(token, Name(token))
        # An argument cannot be skipped, because LibreOffice would pass 0 for it. Write "" instead.
        args = [self.expression()]
        while self.take(","):
            args.append(self.expression())
        self.expect(")")
        return Apply(token, tuple(args))
