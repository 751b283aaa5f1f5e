"""Simulation diagrams and signal-flow graphs, as SVG."""

from lssc.display.diagrams.drawing import diagram

__all__ = ["diagram"]
