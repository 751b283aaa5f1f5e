"""Plots of responses, poles and phase portraits. Matplotlib is loaded by the first plot."""

from lssc.display.plots.kinds import plot

__all__ = ["plot"]
