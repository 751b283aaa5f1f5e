"""Sliders that work with a kernel, and on a static page without one."""

from lssc.display.sliders.explorer import Explorer, explore

__all__ = ["Explorer", "explore"]
