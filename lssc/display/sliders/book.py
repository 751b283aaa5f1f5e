"""A Sphinx extension that tells a book's notebooks that their page will be static.

They then draw the frames of sliders in advance, and give plots alt text.
List `lssc.display.sliders.book` among the extensions in `_config.yml`.
"""

import os
from typing import Any

from lssc.display.plots.images import STATIC


def setup(app: Any) -> dict[str, bool]:
    # The kernels that run the pages inherit the environment of the build.
    os.environ[STATIC] = "1"
    return {"parallel_read_safe": True, "parallel_write_safe": True}
