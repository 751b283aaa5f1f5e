"""Poles and zeros, stability, controllability and observability."""
