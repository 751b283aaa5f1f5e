"""Reading typed mathematics by a whitelist of syntax. Nothing is ever evaluated as Python.

Text that can be read in two ways, such as 1/2s, is refused rather than guessed at, except in a
student's answer, where each reading is tried.
"""

import math
import re
from collections.abc import Callable, Collection
from decimal import Decimal
from itertools import accumulate, pairwise, takewhile
from typing import NamedTuple

import sympy
from sympy import Add, Expr, Function, Mul, Pow, Rational, S, Symbol

from lssc.algebra.text.ambiguity import Doubt, choose, is_answer
from lssc.algebra.text.symbols import k, t
from lssc.algebra.text.tokens import FUNCTIONS, GREEK, Token, tokenize, unreadable
from lssc.errors import LsscError, LsscValueError, TooLargeError

_TOKENS = 4000
_DEPTH = 40
_ORDER = 99
_WEIGHT = 12_000
_EXPONENT = 1000
_ARGUMENT = 10**4

_BELOW = "Put brackets round the denominator, or * after it."
_AFTER_NUMBER, _AFTER_FACTOR = Doubt(_BELOW), Doubt(_BELOW)
_CLOSE_AFTER_FACTOR, _WELL_AFTER_NUMBER = (Doubt(_BELOW, conventional=True) for _ in range(2))
_IN_EXPONENT, _BAR_IN_EXPONENT = (Doubt("Put brackets round the exponent.") for _ in range(2))

_CONSTANTS = {"pi": sympy.pi, "e": sympy.E, "I": sympy.I, "j": sympy.I, "i": sympy.I}
_NOT_FINITE = {"nan", "inf", "infinity", "oo", "zoo"}
_STEPS = {"step", "Heaviside", "heaviside"}
_BOUNDED = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_PLAIN: dict[str, Callable[[Expr], Expr]] = {
    **{name: getattr(sympy, name) for name in (*_BOUNDED, "log", "ln", "asin", "acos", "atan")},
    **{"arc" + name: getattr(sympy, "a" + name) for name in ("sin", "cos", "tan")},
    **dict.fromkeys(("abs", "Abs"), sympy.Abs),
}


def _size(number: Expr) -> float:
    """Return the modulus, or infinity for a number that has none."""
    value = number if number.is_Rational else number.evalf(5)
    parts = value.as_real_imag()
    return math.hypot(*map(float, parts)) if all(x.is_Number for x in parts) else math.inf


class _Node(NamedTuple):
    value: Expr
    weight: float
    """A bound on the bits of its numbers and on its degree, which powers multiply."""


class _Parser:
    def __init__(
        self,
        text: str,
        variable: str,
        signals: Collection[str],
        keep: bool,
        matrices: Collection[Expr],
    ) -> None:
        self.text, self.variable, self.signals, self.keep = text, variable, signals, keep
        self.matrices = matrices
        self.tokens = tokenize(text, [*filter(None, [variable]), *signals])
        self.position = self.depth = 0
        self.lenient = is_answer()
        self.limit(len(self.tokens), _TOKENS, "its length")

    @property
    def ahead(self) -> Token:
        return self.tokens[self.position]

    def peek(self) -> Token:
        return self.tokens[min(self.position + 1, len(self.tokens) - 1)]

    def take(self, *texts: str) -> str:
        if self.ahead.kind != "sign" or self.ahead.text not in texts:
            return ""
        self.position += 1
        return self.tokens[self.position - 1].text

    def fail(self, reason: str) -> LsscValueError:
        return unreadable(self.text, reason)

    def unexpected(self, wanted: str) -> LsscValueError:
        found = "the text ends" if self.ahead.kind == "end" else f"{self.ahead.text!r} stands"
        return self.fail(f"{found} where {wanted} is needed.")

    def limit(self, size: float, most: float, what: str) -> None:
        if not size <= most:
            raise TooLargeError(str(self.fail(f"{what} is too large to work with.")))

    def whole(self) -> Expr:
        value = self.sum().value
        if self.ahead.kind != "end":
            raise self.unexpected("an operator or the end")
        if value.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
            raise self.fail("it has no finite value.")
        return value

    def sum(self) -> _Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.negated(self.product()) if sign == "-" else self.product())
        if len(terms) == 1:
            return terms[0]
        weight = max(term.weight for term in terms) + math.log2(len(terms))
        values = [term.value for term in terms]
        return _Node(Add(*values, evaluate=not self.kept(values)), weight)

    def kept(self, values: list[Expr]) -> bool:
        return self.keep and any(value.has(Symbol(self.variable)) for value in values)

    def negated(self, node: _Node) -> _Node:
        return self.multiplied([_Node(S.NegativeOne, 0), node])

    def multiplied(self, factors: list[_Node]) -> _Node:
        if len(factors) == 1:
            return factors[0]
        weight, values = sum(f.weight for f in factors), [f.value for f in factors]
        self.limit(weight, _WEIGHT, "a product")
        return _Node(Mul(*values, evaluate=not self.kept(values)), weight)

    def juxtaposed(self) -> bool:
        """Say whether a factor follows with no sign between."""
        before = self.tokens[self.position - 1]
        if self.ahead.kind == "number":
            parted = self.ahead.spaced or self.lenient
            is_base = self.lenient and self.ahead.spaced and self.peek().text == "^"
            if not (before.text in (")", "]") or (before.kind == "name" and parted) or is_base):
                raise self.fail(f"an operator is missing before {self.ahead.text}.")
            return True
        opening = ("(", "√", "[") if self.lenient else ("(", "√")
        return self.ahead.kind in ("name", "matrix") or self.ahead.text in opening

    def product(self) -> _Node:
        factors = [self.signed()]
        while True:
            if self.take("/"):
                factors.append(self.raised(self.divisor(), _Node(S.NegativeOne, 1)))
            elif self.take("*") or self.juxtaposed():
                factors.append(self.signed())
            else:
                return self.multiplied(factors)

    def divisor(self) -> _Node:
        """Read 1/s(s+1) as one denominator, and 3/2 t or 3/2e^t as a coefficient."""
        numeral = self.ahead.kind == "number"
        factors = [self.signed()]
        while self.juxtaposed() and self.ahead.kind != "matrix" and self.is_below(numeral):
            factors.append(self.power())
            numeral = False
        return self.multiplied(factors)

    def is_below(self, numeral: bool) -> bool:
        """Say whether the factor ahead belongs to the denominator before it."""
        ahead, bracket = self.ahead, self.ahead.text in ("(", "[")
        if numeral and (ahead.spaced or ahead.text in (*FUNCTIONS - {"sqrt"}, "e")):
            return bracket and self.variable in ("s", "z") and bool(choose(_WELL_AFTER_NUMBER))
        inside = self.inside() if bracket else []
        fraction = any(a == "/" and not b[0].isdigit() for a, b in pairwise(inside))
        if not self.lenient and (numeral or (ahead.spaced and (fraction or not bracket))):
            raise self.fail(
                f"it is unclear whether {ahead.text!r} is above or below the bar. {_BELOW}"
            )
        if numeral:
            return bool(choose(_AFTER_NUMBER))
        return not choose(_AFTER_FACTOR if ahead.spaced or fraction else _CLOSE_AFTER_FACTOR)

    def inside(self) -> list[str]:
        """Return the tokens of the bracket ahead."""
        texts = [token.text for token in self.tokens[self.position : -1]]
        depths = accumulate((x in "([") - (x in ")]") for x in texts)
        return [x for x, _ in zip(texts, takewhile(bool, depths), strict=False)]

    def signed(self) -> _Node:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        return self.negated(self.power()) if negative else self.power()

    def power(self) -> _Node:
        self.depth += 1
        self.limit(self.depth, _DEPTH, "the depth of nesting")
        node = self.atom()
        if self.take("^"):
            node = self.raised(node, self.exponent(node.value is S.Exp1))
        self.depth -= 1
        return node

    def exponent(self, of_e: bool) -> _Node:
        """Read the exponent of e^-2t or e^(-2t). Without brackets, it ends with the time."""
        factors = [self.signed()]
        if self.tokens[self.position - 1].text in (")", "]"):
            return factors[0]
        if not self.lenient:
            glued = self.ahead.kind == "name" and not self.ahead.spaced
            if glued and (of_e or self.ahead.text in ("t", "k")):
                raise self.fail("it is unclear where the exponent ends. Put brackets round it.")
            return factors[0]
        while True:
            timed = any(x.value.has(Symbol(self.variable)) for x in factors)
            if of_e and self.ahead.text == "/" and self.peek().kind == "number":
                if not choose(_BAR_IN_EXPONENT):
                    return self.multiplied(factors)
                self.take("/")
                factors.append(self.raised(self.atom(), _Node(S.NegativeOne, 1)))
            elif not timed and self.is_in_exponent(of_e):
                self.take("*")
                factors.append(self.power())
            else:
                return self.multiplied(factors)

    def is_in_exponent(self, of_e: bool) -> bool:
        starred = self.ahead.text == "*"
        following = self.peek() if starred else self.ahead
        glued = not starred and not following.spaced
        if following.text == "(" and not starred:
            return of_e and self.variable in self.inside() and bool(choose(_IN_EXPONENT))
        if following.text in (*FUNCTIONS, "e", "u") or following.kind not in ("name", "number"):
            return False
        if of_e:
            return glued or bool(choose(_IN_EXPONENT))
        return glued and following.text in ("t", "k") and bool(choose(_IN_EXPONENT))

    def bare_argument(self) -> _Node:
        """Read the 2t of "sin 2t"."""
        factors = [self.signed()]
        while self.ahead.kind == "name" and self.ahead.text not in (*FUNCTIONS, "e", "u"):
            if self.ahead.spaced and factors[-1].value.has(Symbol(self.variable)):
                break
            factors.append(self.power())
        return self.multiplied(factors)

    def raised(self, base: _Node, exponent: _Node) -> _Node:
        power = exponent.value
        if base.value is S.Exp1:
            return self.applied("exp", [exponent])
        if base.value == 0 and power.is_negative:
            raise self.fail("it divides by zero.")
        sizes = [power] if power.is_number else power.atoms(Rational)
        size = max((_size(x) for x in sizes if x.is_finite), default=1.0)
        self.limit(size, _EXPONENT, "an exponent")
        if base.value == 0 and power.is_number and not power.is_nonnegative:
            raise self.fail("it has no finite value.")
        weight = max(base.weight, 1) * max(size, 1) + (0 if power.is_Integer else exponent.weight)
        self.limit(weight, _WEIGHT if power.is_Integer else _WEIGHT / 8, "a power")
        if power.is_Rational:
            self.limit(power.q, _EXPONENT if base.weight < 100 else 4, "the index of a root")
        return _Node(Pow(base.value, power, evaluate=not self.kept([base.value])), weight)

    def bracketed(self) -> list[_Node]:
        closing = {"(": ")", "[": "]"}[self.take("(", "[")]
        nodes = [self.sum()]
        while self.take(","):
            nodes.append(self.sum())
        if not self.take(closing):
            raise self.unexpected(f"a closing {closing!r}")
        return nodes

    def single(self) -> _Node:
        nodes = self.bracketed()
        if len(nodes) > 1:
            raise self.fail("a comma stands where an operator is needed. Decimals take a point.")
        return nodes[0]

    def atom(self) -> _Node:
        token = self.ahead
        if token.text in ("(", "["):
            return self.single()
        if self.take("√"):
            return self.raised(self.power(), _Node(S.Half, 1))
        if token.kind == "matrix" and Symbol(token.text, commutative=False) in self.matrices:
            self.position += 1
            return _Node(Symbol(token.text, commutative=False), 1)
        if token.kind not in ("number", "name"):
            raise self.unexpected("a number, a name or a bracket")
        self.position += 1
        if token.kind == "name":
            return self.named(token.text)
        if token.text == "1" and self.variable in ("t", "k") and self.is_shifted_variable():
            return self.applied("step", self.bracketed())
        self.limit(len(token.text), 400, "a number")
        self.limit(abs(int(token.text.lower().partition("e")[2] or 0)), 400, "a number")
        value = Rational(*Decimal(token.text).as_integer_ratio())
        return _Node(value, math.log2(max(value.p, 1) * value.q) + 1)

    def named(self, name: str) -> _Node:
        called = self.ahead.text in ("(", "[")
        timed = self.variable in ("t", "k")
        if name in self.signals:
            return self.signal(name)
        if name == "delta" and not (timed and (called or self.ahead.text == "'")):
            return _Node(Symbol(name), 1)
        if name == "delta" and (order := self.primes()):
            return _Node(sympy.DiracDelta(self.single().value, order), 1)
        if name in FUNCTIONS or (timed and called and name in ("u", "h", "H")):
            if not called and self.lenient and name in ("sin", "cos", "sinh", "cosh", "sqrt"):
                return self.applied(
                    name, [self.power() if name == "sqrt" else self.bare_argument()]
                )
            if not called:
                raise self.fail(f"{name} needs its argument in brackets.")
            return self.applied(name if name in FUNCTIONS else "step", self.bracketed())
        if name.lower() in _NOT_FINITE:
            raise self.fail(f"{name} is not a finite number.")
        if timed and self.ahead.text == "[" and not (self.lenient and name == self.variable):
            return self.signal(name)
        if called and not self.ahead.spaced:
            if name.isalpha() and len(name) > 2 and name.lower() not in GREEK:
                raise self.fail(
                    f"{name} is not a known function."
                    + f" For a product write {name}*(...)." * (not self.lenient)
                )
            lone = [x.text for x in self.tokens[self.position + 1 : self.position + 3]]
            if self.variable and name != self.variable and lone == [self.variable, ")"]:
                return self.signal(name)
            if timed and name in ("f", "g", "r", "x", "y") and self.is_shifted_variable():
                return self.signal(name)
        return _Node(_CONSTANTS[name] if name in _CONSTANTS else Symbol(name), 2)

    def is_shifted_variable(self) -> bool:
        """Say whether (t) or (t − 2) follows directly, as the argument of a signal would."""
        following = "".join(x.text for x in self.tokens[self.position : self.position + 5])
        shifted = re.match(rf"[(\[]{self.variable}([-+][\w.]+)?[)\]]", following)
        return bool(shifted) and not self.ahead.spaced

    def primes(self) -> int:
        order = 0
        while self.take("'"):
            order += 1
        self.limit(order, _ORDER, "the order of a derivative")
        return order

    def signal(self, name: str) -> _Node:
        order = self.primes()
        raised = self.tokens[self.position : self.position + 4]
        if [x.text for x in raised[:2] + raised[3:]] == ["^", "(", ")"] and self.variable == "t":
            if raised[2].text.isdigit() and len(raised[2].text) < 3:
                order, self.position = int(raised[2].text), self.position + 4
        called = self.ahead.text in ("(", "[") and not self.ahead.spaced
        value = Function(name)(self.single().value if called else Symbol(self.variable))
        if order and value.args != (t,):
            raise self.fail(f"a derivative of {name} must be taken at t.")
        return _Node(sympy.Derivative(value, (t, order)) if order else value, 1)

    def applied(self, name: str, nodes: list[_Node]) -> _Node:
        values, weight = [node.value for node in nodes], sum(node.weight for node in nodes)
        self.limit(weight, _WEIGHT / 8, f"the argument of {name}")
        if name == "sqrt" and len(nodes) == 1:
            return self.raised(nodes[0], _Node(S.Half, 1))
        if any(value.has(S.NaN, S.ComplexInfinity) for value in values):
            raise self.fail("it has no finite value.")
        if name in _PLAIN and len(nodes) == 1:
            if name in _BOUNDED:
                constant = values[0].as_independent(*values[0].free_symbols, as_Add=True)[0]
                size = _size(constant) if constant.is_number else 0
                self.limit(size, _ARGUMENT, f"the argument of {name}")
                weight = weight * max(size, 1) if values[0].has(sympy.log) else weight
                self.limit(weight, _WEIGHT, f"the argument of {name}")
            return _Node(_PLAIN[name](values[0]), weight)
        try:
            return _Node(self.special(name, values), weight)
        except (TypeError, ValueError):
            raise self.fail(f"{name} cannot take these arguments.") from None

    def special(self, name: str, values: list[Expr]) -> Expr:
        if name in _STEPS:
            return sympy.Heaviside(*values, *[1] * (len(values) == 1))
        if name in ("delta", "impulse"):
            (argument,) = values
            return (
                sympy.KroneckerDelta(argument, 0) if argument.has(k) else sympy.DiracDelta(argument)
            )
        if name in ("DiracDelta", "KroneckerDelta", "atan2") and len(values) <= 2:
            return getattr(sympy, name)(*values)
        raise TypeError


def parse(
    text: str,
    variable: str = "",
    *,
    signals: Collection[str] = (),
    keep: bool = False,
    matrices: Collection[Expr] = (),
) -> Expr:
    """Read an expression. Decimals are exact.

    Parameters
    ----------
    variable
        The name that is split off a longer one, so that "bs" is b·s.
    signals
        Names that are functions of time, as in y' and u[k-1].
    keep
        Leave arithmetic on the variable undone, so that common factors survive.
    matrices
        The letters that stand for matrices.

    Examples
    --------
    >>> parse("2s² − 0.5(s+1)", "s")
    2*s**2 - s/2 - 1/2
    """
    try:
        return _Parser(text, variable, signals, keep, matrices).whole()
    except LsscError:
        raise
    except (ArithmeticError, TypeError, ValueError):
        # SymPy raises these on meaningless mathematics, such as comparing a complex number.
        raise unreadable(text, "it has no value that can be worked with.") from None
