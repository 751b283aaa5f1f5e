"""The Laplace transform and the z-transform, one-sided, and their inverses."""

import math
from typing import Any

from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from lssc.algebra import limits
from lssc.algebra.decimals import as_result
from lssc.algebra.exact_input import Reader, nested, one_of, whole_number
from lssc.algebra.field_choice import field_for
from lssc.algebra.polynomial import from_coefficients
from lssc.algebra.rational_functions import Ratio, constants, read_ratio
from lssc.algebra.text.symbols import by_name, k, s, t, z
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.models.base import Model
from lssc.models.importing import imported
from lssc.models.time_base import frequency_variable, read_dt, require_constant, variable_in
from lssc.models.transfer import exact_expression
from lssc.theory.realization.recovery import as_transfer
from lssc.theory.responses.inputs import read_signal
from lssc.theory.transforms.inversion import (
    delayed_ratios,
    in_frequency,
    in_time,
    split_delays,
    without_advance,
)
from lssc.theory.transforms.table import delayed_transforms
from lssc.theory.transforms.z_properties import by_properties

INVERSE_METHODS = ("fractions", "division", "residues", "convolution")
_DEFAULT_TERMS = 8


def read_transform(
    reader: Reader, given: Any, variable: Symbol | None
) -> tuple[Expr, Symbol | None]:
    """Read a function of s or z, or a model's transfer function, and say which variable it has."""
    if isinstance(given, Model) or imported(given) is not None:
        G = as_transfer(given)
        reader.decimal |= G.decimal
        F, found = exact_expression(G), frequency_variable(G.dt)
    else:
        found = variable_in([given])
        F = reader.number(given, "F", variable or found)
    if variable and found and found != variable:
        other = "inverse_laplace_transform" if found == s else "inverse_z_transform"
        raise LsscValueError(
            f"F is a function of {found}, but one of {variable} is needed: use {other}."
        )
    found = variable or found
    require_constant([F], "F", t, *[k] * (found == z))
    return F, found


def laplace_transform(f: Any) -> Expr:
    """Return the Laplace transform, from 0⁻, of a formula in t. Steps and impulses may be delayed.

    Examples
    --------
    >>> laplace_transform("t e^(-2t) + step(t - 1)")
    (s + 2)**(-2) + exp(-s)/s
    """
    reader = Reader()
    groups = delayed_transforms(read_signal(reader, f, None, name="f"), t)
    return as_result(in_frequency(delayed_ratios(groups, s, reader.decimal)[1], s), reader.decimal)


def inverse_laplace_transform(F: Any) -> Expr:
    """Return f(t) for t ≥ 0, in real form. F is rational, apart from delays e^(−ds).

    Examples
    --------
    >>> inverse_laplace_transform("s^2/(s^2 + 1)")
    -sin(t) + DiracDelta(t)
    """
    reader = Reader()
    groups = split_delays(read_transform(reader, F, s)[0], s)
    return as_result(in_time(delayed_ratios(groups, s, reader.decimal)[1], False), reader.decimal)


def z_transform(f: Any, T: Any = "T") -> Expr:
    """Return Σ f[k]·z⁻ᵏ over k ≥ 0.

    f is a formula in k, a formula in t that is sampled at t = kT, or a list of samples. It may
    hold a named sequence f[k - 2], whose transform is F(z), and SymPy sums from 0 to k.

    Examples
    --------
    >>> z_transform("k a^k")
    a*z/(-a + z)**2
    >>> z_transform("f[k + 1]")
    z*(F(z) - f(0))
    """
    reader = Reader()
    if isinstance(nested(f), list):
        samples = reader.vector(f, "f")
        return as_result(from_coefficients(samples[::-1], 1 / z), reader.decimal)
    F = by_properties(by_name(read_signal(reader, f, read_dt(T, "T"), name="f"), k))
    if not any(part.has(z) for part in F.atoms(AppliedUndef)):
        F = in_frequency(delayed_ratios(split_delays(F, z), z, reader.decimal)[1], z)
    return as_result(F, reader.decimal)


def long_division(ratio: Ratio, count: int) -> list[Any]:
    """Return the first coefficients of the series in 1/z of a proper ratio."""
    without_advance(ratio, S.Zero)
    quotient = ratio.num.shifted(max(count - 1, 0)) // ratio.den
    samples = [quotient[count - 1 - i] for i in range(count)]
    note("division", ratio=ratio, samples=samples)
    return samples


def _samples(factors: list[Expr], count: int, decimal: bool) -> list[Expr]:
    limits.require_within(count, limits.STEPS, "samples")
    field = field_for((c for F in factors for c in constants(F, z)), decimal)
    result, *others = (long_division(read_ratio(field, F, z), count) for F in factors)
    for other in others:
        result = [
            sum((result[j] * other[i - j] for j in range(i + 1)), field.zero) for i in range(count)
        ]
    return [as_result(field.expression(sample), decimal) for sample in result]


def inverse_z_transform(F: Any, method: str = "fractions", *, terms: Any = None) -> Any:
    """Return f[k] for k ≥ 0, in real form; or, with terms, the list of its first samples.

    Parameters
    ----------
    F
        A rational function of z, or a list of factors whose product is one.
    method
        "fractions" expands F/z. "residues" sums the residues of F·zᵏ⁻¹, which are the same terms.
        "division" divides out the series in 1/z, and "convolution" convolves the factors'
        sequences; these two give samples, eight unless terms says otherwise.

    Examples
    --------
    >>> inverse_z_transform("z/((z - 1)(z - 2))")
    2**k - 1
    >>> inverse_z_transform(["z/(z - 2)", "1/(z - 5)"], "convolution", terms=5)
    [0, 1, 7, 39, 203]
    """
    reader, method = Reader(), one_of(method, INVERSE_METHODS, "method")
    given = F if isinstance(F, list | tuple) and F else [F]
    factors = [read_transform(reader, factor, z)[0] for factor in given]
    whole = math.prod(factors, start=S.One)
    if terms is None and method in ("fractions", "residues"):
        found = delayed_ratios(split_delays(whole, z), z, reader.decimal)[1]
        return as_result(in_time(found, discrete=True), reader.decimal)
    if method == "convolution" and len(factors) < 2:
        raise LsscValueError("Convolution needs F as a list of two or more factors, [F1, F2].")
    count = whole_number(_DEFAULT_TERMS if terms is None else terms, "terms")
    return _samples(factors if method == "convolution" else [whole], count, reader.decimal)
