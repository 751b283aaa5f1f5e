"""The name under which `_config.yml` lists the extension of `lssc.publishing`."""

from lssc.publishing.extension import setup

__all__ = ["setup"]
