"""The z-transform's properties, for sums and for sequences that are known only by name."""

from sympy import Add, Dummy, Expr, Function, Heaviside, Mul, S, Sum, Symbol
from sympy.core.function import AppliedUndef

from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import by_name, k, z
from lssc.errors import LsscValueError
from lssc.theory.transforms.table import delayed_transforms, shapes_of


def is_general(f: Expr) -> bool:
    """Say whether the table alone cannot transform the sequence."""
    return any(part.has(k) for part in f.atoms(AppliedUndef, Sum))


def _refusal(f: Expr) -> LsscValueError:
    return LsscValueError(
        f"No property gives the transform of {to_text(f)}. They cover sums, delays and advances, "
        "factors kⁿ and aᵏ, and Sum(f(j)*g(k - j), (j, 0, k))."
    )


def _convolution(total: Sum) -> Expr:
    index, first, last = total.limits[-1]
    if len(total.limits) > 1 or (first, last) != (0, k):
        raise _refusal(total)
    result, fresh = S.Zero, Dummy()
    for term in Add.make_args(total.function):
        own, other = term.as_independent(k, as_Add=False)
        other = other.xreplace({k: fresh + index}).xreplace({fresh: k})
        if other.has(index):
            raise _refusal(total)
        result += by_properties(own.xreplace({index: k})) * by_properties(other)
    return result


def _shifted(signal: AppliedUndef, held: Expr | None) -> Expr:
    """Transform f(k + n), or f(k − n) held at zero until k = n."""
    f, shift, j = signal.func, signal.args[0] - k, Symbol("j")
    F = Function(f.__name__[0].upper() + f.__name__[1:])(z)
    if shift.has(k) or (held is not None and held != signal.args[0]):
        raise _refusal(signal)
    if shift == 0 or (held is not None and shift.could_extract_minus_sign()):
        return z**shift * F
    if shift.could_extract_minus_sign():
        edge = Sum(f(-j) * z**j, (j, 1, -shift))
    else:
        edge = -Sum(f(j) * z**-j, (j, 0, shift - 1))
    return z**shift * (F + (edge.doit() if shift.is_Integer else edge))


def by_properties(f: Expr) -> Expr:
    """Return the z-transform, where f(k) becomes F(z)."""
    if not is_general(f):
        return Add(*(z**-delay * F for delay, F in delayed_transforms(f, k).items()))
    if f.is_Add:
        return Add(*map(by_properties, f.args))
    factors = Mul.make_args(f)
    core, *others = (x for x in factors if is_general(x))
    steps = [x for x in factors if isinstance(x, Heaviside)]
    if others or len(steps) > 1 or (steps and not isinstance(core, AppliedUndef)):
        raise _refusal(f)
    if isinstance(core, AppliedUndef):
        F = _shifted(core, steps[0].args[0] if steps else None)
    elif isinstance(core, Sum):
        F = _convolution(by_name(core, k))
    elif core.is_Add:
        F = by_properties(core)
    else:
        raise _refusal(f)
    result = S.Zero
    for shape, amount in shapes_of(
        Mul(*(x for x in factors if x not in (core, *steps))), k
    ).items():
        if shape.frequency != 0:
            raise _refusal(f)
        weighted = F
        for _ in range(shape.power):
            weighted = -z * weighted.diff(z)
        result += amount * weighted.subs(z, z / shape.growth)
    return result
