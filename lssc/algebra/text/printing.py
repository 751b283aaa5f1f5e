"""Mathematics as a textbook sets it, in LaTeX and in plain text."""

import re
from collections.abc import Iterable
from decimal import Decimal
from sys import float_info
from typing import Any

from sympy import (
    Add,
    AtomicExpr,
    DiracDelta,
    Expr,
    Float,
    Heaviside,
    I,
    KroneckerDelta,
    MatrixBase,
    Mul,
    Pow,
    S,
    cos,
    exp,
    latex,
    pi,
    sin,
    sstr,
)
from sympy.core.function import AppliedUndef

from lssc.algebra.text.powers import hides_pole, showing_poles
from lssc.algebra.text.symbols import k, s, t, z

_DIGITS = 6
_TYPED_DIGITS = 10
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def superscript(integer: str) -> str:
    return integer.translate(_RAISED)


def bmatrix(rows: Iterable[str], gap: str = "") -> str:
    """Stack rows of LaTeX in square brackets. The gap is extra room between them, as in "[4pt]"."""
    return r"\begin{bmatrix} " + rf" \\{gap} ".join(rows) + r" \end{bmatrix}"


def fraction_matrix(cells: Iterable[Iterable[str]]) -> str:
    """Set a matrix of fractions in LaTeX, each at full size."""
    return bmatrix((" & ".join(row).replace(r"\frac", r"\dfrac") for row in cells), "[10pt]")


def with_decimals(value: Expr) -> Expr:
    """Write the fractions of an expression as Floats, for printing."""
    if value.is_Rational:
        return value if value.is_Integer else Float(value, 15)
    if value.is_Pow and value.exp.is_Rational:
        return with_decimals(value.base) ** value.exp
    if value.is_Pow and hides_pole(*value.args):
        return with_decimals(1 / value.base) ** with_decimals(-value.exp)
    return value.func(*map(with_decimals, value.args)) if value.args else value


def _size(value: Expr) -> float:
    return float(value) if value.is_number and value.is_extended_real else 0.0


def _term_order(term: Expr) -> tuple[Any, ...]:
    """Impulses, then falling powers of s or z, then modes from the slowest, then delayed terms."""
    degree = rate = frequency = delay = power = 0.0
    wave = 0
    for factor in Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if base in (s, z):
            degree += _size(exponent)
        elif base.is_Add and exponent.is_negative and base.has(s, z):
            return (2, _size(base.subs({s: 0, z: 0})), str(base), _size(exponent))
        elif base in (t, k):
            power += _size(exponent)
        elif exponent.has(t, k) or isinstance(factor, exp):
            slope = exponent.diff(t) + exponent.diff(k) if exponent.has(t, k) else exponent
            rate += _size(slope) * (abs(_size(base)) - 1)
        elif isinstance(factor, cos | sin):
            frequency = _size(factor.args[0].subs({t: 1, k: 1}))
            wave = 1 + isinstance(factor, sin)
        elif isinstance(factor, Heaviside):
            delay = -_size(factor.args[0].subs({t: 0, k: 0}))
        elif isinstance(factor, DiracDelta | KroneckerDelta):
            return (0, abs(_size(Add(*factor.args).subs({t: 0, k: 0}))), str(factor))
    constant = term.is_number and not (rate or wave)
    unsigned = term.as_coeff_Mul()[1]
    powers = (x.as_base_exp() for x in Mul.make_args(unsigned))
    highest = max((_size(exponent) for base, exponent in powers if base.is_Symbol), default=0)
    mode = (delay, term.has(I), -rate, frequency, -power, wave)
    return (1, -degree, mode, constant, -max(highest, 1), str(unsigned))


def _factor_order(factor: Expr) -> tuple[int, str]:
    base, exponent = factor.as_base_exp()
    if isinstance(factor, Heaviside | DiracDelta | KroneckerDelta | AppliedUndef):
        place = 8
    elif isinstance(factor, cos | sin):
        place = 7
    elif isinstance(factor, exp) or exponent.has(t, k):
        place = 6
    elif factor.has(s, z, t, k):
        place = 5 if base.is_Add else 4
    elif factor is I:
        place = 3
    else:
        place = 0 if factor.is_number else 2 if base.is_Add else 1
    return place, str(base)


class ShownAsDecimal(AtomicExpr):
    """An exact number that has no tidy way of being written."""

    __slots__ = ()


class _Writer:
    """One layout, in either of two notations."""

    def __init__(self, tex: bool, decimal: bool) -> None:
        self.tex, self.decimal = tex, decimal

    def _is_decimal(self, value: Expr) -> bool:
        if not value.is_number or value.is_Integer or value.has(I) or not value.is_finite:
            return False
        return self.decimal or bool(value.has(Float, ShownAsDecimal))

    def number(self, value: Expr) -> str:
        # Widening a short Float, such as evalf(4) gives, would show digits that it does not have.
        short = value.is_Float and value._prec < float_info.mant_dig
        exact = Decimal(str(value if short else value.evalf(15))).normalize()
        if len(exact.as_tuple().digits) > _TYPED_DIGITS:
            exact = Decimal(f"{exact:.{_DIGITS - 1}e}").normalize()
        if -5 < exact.adjusted() < 9:
            return f"{exact:f}"
        mantissa, power = f"{exact:e}".split("e")
        return rf"{mantissa} \times 10^{{{int(power)}}}" if self.tex else f"{mantissa}e{int(power)}"

    def bracket(self, text: str) -> str:
        if self.tex and re.search(r"\\frac|\^|\\sqrt|\\left", text):
            return rf"\left({text}\right)"
        return f"({text})"

    def write(self, value: Expr, inline: bool = False) -> str:
        """Write an expression. Inline, as in an exponent, fractions take a slash."""
        if self._is_decimal(value):
            return self.number(value)
        if value.is_Add:
            return self.sum(value, inline)
        if value.is_Mul or (value.is_Rational and not value.is_Integer):
            return self.product(value, inline)
        if value.is_Pow:
            divides = value.exp.is_Rational and value.exp < 0
            return self.product(value, inline) if divides else self.power(value.base, value.exp)
        if isinstance(value, exp):
            return self.power(S.Exp1, value.exp)
        return self.leaf(value)

    def sum(self, value: Expr, inline: bool) -> str:
        terms = list(value.args)
        for imaginary in (0, 1):
            alike = [x for x in terms if x.is_number and x.has(I) == imaginary]
            total = Add(*alike)
            if len(alike) > 1 and self._is_decimal(size := (total / I**imaginary).expand()):
                terms = [x for x in terms if x not in alike] + [size.evalf(20) * I**imaginary]
        terms.sort(key=_term_order)
        texts = [self.write(term, inline) for term in terms]
        if len(texts) == 2 and texts[0].startswith("-") and not texts[1].startswith("-"):
            if not value.has(s, z, I) and not terms[0].has(exp, Heaviside, sin, cos, DiracDelta):
                texts.reverse()
        return joined(texts)

    def product(self, value: Expr, inline: bool) -> str:
        factors = list(Mul.make_args(value))
        if value.is_Mul:
            factors = [x for factor in factors for x in Mul.make_args(factor)]
        numbers = [x for x in factors if x.is_number and not x.has(I)]
        angle = inline and (Mul(*numbers) / pi).is_Rational
        if angle or not self._is_decimal(Mul(*numbers)):
            numbers = [x for x in factors if x.is_Rational]
        scale = Mul(*numbers)
        sign, scale = ("-", -scale) if scale.is_negative else ("", scale)
        above, below = [], []
        for factor in sorted((x for x in factors if x not in numbers), key=_factor_order):
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(factor.base if factor.exp == -1 else Pow(factor.base, -factor.exp))
            else:
                above.append(factor)
        if self._is_decimal(scale) and not angle:
            top, bottom = self.number(scale), "1"
        else:
            top, bottom = str(scale.p), str(scale.q)
        if bottom == "1" and not below:
            return sign + self.row(top, above, angle)
        if not below and not inline and any(x.free_symbols or x.has(exp) for x in above):
            fraction = rf"\frac{{{top}}}{{{bottom}}}" if self.tex else f"({top}/{bottom})"
            return sign + self.row(fraction, above, angle)
        if self.tex and not inline:
            top, bottom = self.row(top, above, angle, True), self.row(bottom, below, angle, True)
            return rf"{sign}\frac{{{top}}}{{{bottom}}}"
        several = len(below) + (bottom != "1") > 1
        bottom = self.row(bottom, below, angle)
        return f"{sign}{self.row(top, above, angle)}/{self.bracket(bottom) if several else bottom}"

    def row(self, scale: str, factors: list[Expr], angle: bool, bare: bool = False) -> str:
        """Set factors side by side. A lone sum above or below a bar needs no brackets."""
        if bare and scale == "1" and len(factors) == 1:
            return self.write(factors[0])
        line = "" if scale == "1" and factors else scale
        for factor in factors:
            text = self.leaf(pi) if angle and factor is pi else self.write(factor)
            text = self.bracket(text) if factor.is_Add else text
            if not line:
                line = text
            elif text[0].isdigit() or (factor.is_Pow and factor.exp.has(k) and line[-1].isdigit()):
                line += (r" \cdot " if self.tex else "·") + text
            elif self.tex:
                line += (r"\," if text.startswith(r"\mathbf") else " ") + text
            else:
                close = line == scale and (not factor.is_Function or isinstance(factor, exp))
                line += text if close or (line[-1] + text[0]) == ")(" else " " + text
        return line

    def power(self, base: Expr, exponent: Expr) -> str:
        if exponent is S.Half:
            inside = self.write(base)
            if self.tex:
                return rf"\sqrt{{{inside}}}"
            return f"√{inside}" if base.is_Integer or base.is_Symbol else f"√({inside})"
        if hides_pole(base, exponent):
            base, exponent = 1 / base, -exponent
        low = "e" if base is S.Exp1 else self.write(base)
        high = self.write(exponent, inline=True)
        if not (base.is_Symbol or re.fullmatch(r"[\d.]+|e|π|\\pi", low)):
            low = self.bracket(low)
        if self.tex:
            return f"{low}^{{{high}}}"
        if exponent.is_Integer:
            return low + superscript(high)
        return f"{low}^{high}" if exponent.is_Symbol else f"{low}^({high})"

    def leaf(self, value: Expr) -> str:
        if isinstance(value, KroneckerDelta):
            first, second = value.args
            shift = self.write(first - second if first.has(k) else second - first, inline=True)
            return rf"\delta[{shift}]" if self.tex else f"δ[{shift}]"
        if isinstance(value, DiracDelta | Heaviside | AppliedUndef):
            if isinstance(value, Heaviside):
                name = r"\mathbf{1}" if self.tex else "step"
            elif isinstance(value, DiracDelta):
                name = (r"\delta" if self.tex else "δ") + "'" * sum(value.args[1:])
            else:
                name = latex(value.func) if self.tex else value.name
            argument = self.write(value.args[0], inline=True)
            return f"{name}[{argument}]" if value.args[0].has(k) else name + self.bracket(argument)
        if value.is_Function and len(value.args) == 1 and type(value).__name__ != "Abs":
            name = type(value).__name__
            name = f"arc{name[1:]}" if name in ("acos", "asin", "atan") else name
            argument = self.bracket(self.write(value.args[0], inline=True))
            return rf"\operatorname{{{name}}}{argument}" if self.tex else name + argument
        if value is I:
            return "j"
        if self.tex:
            return str(latex(showing_poles(value)))
        return {pi: "π", S.Exp1: "e", S.Infinity: "∞"}.get(value) or str(sstr(showing_poles(value)))


def to_latex(value: Expr | MatrixBase, decimal: bool = False) -> str:
    """Return LaTeX with falling powers, short decimals and no needless factor or sign.

    Examples
    --------
    >>> print(to_latex(2 - 3 * s + s**2))
    s^{2} - 3 s + 2
    """
    writer = _Writer(True, decimal)
    if not isinstance(value, MatrixBase):
        return writer.write(S(value))
    if 0 in value.shape:
        return r"[\;]"
    rows = [" & ".join(map(writer.write, row)) for row in value.tolist()]
    return bmatrix(rows, "[4pt]" if any(r"\frac" in row for row in rows) else "")


def to_text(value: Expr | MatrixBase, decimal: bool = False) -> str:
    """Return the same as one line of plain text.

    Examples
    --------
    >>> to_text((s**2 + 1) / (s + 1))
    '(s² + 1)/(s + 1)'
    """
    writer = _Writer(False, decimal)
    if not isinstance(value, MatrixBase):
        return writer.write(S(value))
    return "[" + "; ".join(", ".join(map(writer.write, row)) for row in value.tolist()) + "]"


class _AsWritten(_Writer):
    """Works nothing out: a decimal stays a decimal, and e^(-0.4) a power."""

    def _is_decimal(self, value: Expr) -> bool:
        if not value.is_Rational:
            return bool(value.is_Float or isinstance(value, ShownAsDecimal))
        return value.q not in (1, 2, 4) and not pow(10, value.q.bit_length(), value.q)

    def number(self, value: Expr) -> str:
        return super().number(value if len(str(value)) < 20 else value.evalf(_DIGITS))


def _flattened(value: Expr) -> Expr:
    """Make one product of the products and quotients that the parser left inside each other."""

    def factors(x: Expr) -> list[Expr]:
        if x.is_Pow and x.exp == -1 and x.base.is_Mul:
            return [_power(f, -1) for f in factors(x.base)]
        return [f for y in x.args for f in factors(y)] if x.is_Mul else [_flattened(x)]

    if value.is_Mul or (value.is_Pow and value.exp == -1 and value.base.is_Mul):
        return Mul(*factors(value), evaluate=False)
    if value.is_Add:
        terms = (y for x in value.args for y in Add.make_args(_flattened(x)))
        return Add(*terms, evaluate=False)
    return _power(_flattened(value.base), value.exp) if value.is_Pow else value


def _power(base: Expr, exponent: Any) -> Expr:
    return Pow(base, exponent, evaluate=not (base.is_Add or base.is_Mul))


def as_written(value: Expr, tex: bool) -> str:
    """Return an answer in the factors, terms and decimals that it was given with."""
    return _AsWritten(tex, False).write(S.Infinity if value.is_infinite else _flattened(value))


def text_block(label: str, cells: list[list[str]]) -> str:
    """Lay out a labelled matrix of texts in aligned columns."""
    if not cells or not cells[0]:
        return f"{label} = []"
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rows = ("  ".join(x.rjust(w) for x, w in zip(row, widths, strict=True)) for row in cells)
    return f"{label} = [" + f"]\n{' ' * len(label)}   [".join(rows) + "]"


def matrix_block(label: str, matrix: MatrixBase, decimal: bool = False) -> str:
    """Lay out a labelled matrix for a terminal."""
    return text_block(label, [[to_text(x, decimal) for x in row] for row in matrix.tolist()])


def fraction(top: Expr, bottom: Expr, tex: bool, decimal: bool = False) -> str:
    """Set one expression over another, just as they are."""
    writer = _Writer(tex, decimal)
    above, below = writer.write(top), writer.write(bottom)
    if bottom == 1 or top == 0:
        return above
    if tex:
        return rf"\frac{{{above}}}{{{below}}}"
    above = f"({above})" if top.is_Add or "/" in above else above
    alone = bottom.is_Pow or re.fullmatch(r"[\d.]+|[^\W\d]\w*", below)
    return f"{above}/{below}" if alone else f"{above}/({below})"


def joined(texts: Iterable[str]) -> str:
    """Add up written terms, each of which carries its own minus sign."""
    first, *rest = list(texts) or ["0"]
    return first + "".join(f" - {x[1:]}" if x.startswith("-") else f" + {x}" for x in rest)


def weighted_sum(terms: Iterable[tuple[Expr, str]], tex: bool, decimal: bool = False) -> str:
    """Write Σ weight·name in the order given, without zero terms or a weight of 1."""
    writer, texts = _Writer(tex, decimal), []
    for weight, name in terms:
        text = writer.write(S(weight))
        if name and weight in (1, -1):
            text = text[:-1]
        elif name and (re.search(" [-+] ", text) if S(weight).is_Add else "/" in text):
            text = (
                "-" + writer.bracket(text[1:])
                if weight.is_negative and not weight.is_Add
                else writer.bracket(text)
            )
        if weight != 0:
            gap = " " if name and text.strip("-") and (tex or text[-1].isalpha()) else ""
            texts.append(text + gap + name)
    return joined(texts)
