"""(sI − A)⁻¹ as an adjugate over the characteristic polynomial, without dividing."""

import numpy as np
from sympy import QQ, ZZ
from sympy.polys.matrices import DomainMatrix

from lssc.algebra.field import Array, Field, Rationals, as_array, whole
from lssc.algebra.linear import krylov, scaled
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.working import note


def characteristic(field: Field, A: Array) -> Polynomial:
    """Return det(sI − A)."""
    if isinstance(field, Rationals) and len(A):
        integers, scale = whole(A)
        rows = [[ZZ(x) for x in row] for row in integers]
        coefficients = DomainMatrix(rows, A.shape, ZZ).charpoly()
        return Polynomial(field, (QQ(c, scale**i) for i, c in enumerate(coefficients)))
    # Berkowitz's recursion, which SymPy offers only over its own domains.
    result = [field.one]
    for n in range(len(A)):
        columns = krylov(field, A[:n, :n], A[:n, n : n + 1], n)
        weights = [field.one, -A[n, n], *(-(A[n, :n] @ column[:, 0]) for column in columns)]
        result = [
            sum((weights[i - j] * c for j, c in enumerate(result) if j <= i), field.zero)
            for i in range(n + 2)
        ]
    return Polynomial(field, result)


def _adjugate_terms(field: Field, A: Array, B: Array, determinant: Polynomial) -> list[Array]:
    """Return the matrix coefficients of adj(sI − A)·B, highest power first."""
    terms = [B]
    for c in determinant.coefficients[1:-1]:
        terms.append(field.product(A, terms[-1]) + scaled(B, c))
    note("adjugate", field=field, A=A, determinant=determinant, terms=terms[: len(A)])
    return terms[: len(A)]


def entries(field: Field, terms: list[Array], shape: tuple[int, ...]) -> Array:
    """Turn matrix coefficients into a matrix of polynomials."""
    polynomials = (Polynomial(field, (term[i] for term in terms)) for i in np.ndindex(shape))
    return as_array(polynomials, shape)


def adjugate_of(field: Field, A: Array, determinant: Polynomial, B: Array | None = None) -> Array:
    """Return adj(sI − A), or its product with B, as a matrix of polynomials."""
    B = field.identity(len(A)) if B is None else B
    return entries(field, _adjugate_terms(field, A, B, determinant), B.shape)


def numerators(
    field: Field, A: Array, B: Array, C: Array, D: Array, determinant: Polynomial
) -> Array:
    """Return C·adj(sI − A)·B + D·det(sI − A), as a matrix of polynomials."""
    terms = [field.product(C, term) for term in _adjugate_terms(field, A, B, determinant)]
    result = entries(field, terms, D.shape)
    for index in np.ndindex(D.shape):
        if D[index]:
            result[index] += determinant * D[index]
    note("numerators", field=field, model=(A, B, C, D), determinant=determinant, tops=result)
    return result
