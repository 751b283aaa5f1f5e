"""Derivations, diagrams, plots and widgets."""
