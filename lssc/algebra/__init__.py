"""Exact numbers, text, polynomials, roots and partial fractions. Knows no model."""
