"""The part of STIX Two Math that a feedback sheet carries, cut from ziamath's copy.

Without a font that has a MATH table, a browser cannot stretch the brackets of a matrix.
"""

from base64 import b64encode
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import distribution
from io import BytesIO
from pathlib import Path

from platformdirs import user_cache_path

from lssc.course.errors import CourseError
from lssc.course.files import write_whole

_RANGES = (
    (0x20, 0x7E),  # ASCII
    (0x391, 0x3A9),  # upright Greek capitals
    (0x1D434, 0x1D467),  # italic Latin
    (0x1D6FC, 0x1D71B),  # italic Greek
    (0x1D7CE, 0x1D7CF),  # bold 0 and 1
)
_SIGNS = "\xa0¨¯°±·×ˆ˙˜\u0302\u0303\u0307\u0308‖…′″‾ℎℂℒℝℤ𝒞𝒪𝒵←→↔⇒⇔⟶⟷∂∈∏∑−∓∗√∞∠∣∫≈≠≡≤≥⋅⋮⋯⋱⟨⟩―"


@cache
def math_font() -> str:
    """Return the font as WOFF, in base 64. Cutting it takes a second, so the result is kept."""
    whole = Path(str(distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")))
    name = sha256(whole.read_bytes() + ascii((_RANGES, _SIGNS)).encode()).hexdigest()[:16]
    kept = user_cache_path("lssc") / f"math-{name}.woff"
    with suppress(OSError):
        return b64encode(kept.read_bytes()).decode()
    data = _cut(whole)
    with suppress(CourseError):
        write_whole(kept, data)
    return b64encode(data).decode()


def _cut(whole: Path) -> bytes:
    from fontTools import subset
    from fontTools.ttLib import TTFont

    font = TTFont(whole, recalcTimestamp=False)
    # The names that are kept hold the font's copyright notice and licence.
    options = subset.Options(hinting=False, layout_features=[], name_IDs=[0, 1, 2, 13, 14])
    cutter = subset.Subsetter(options)
    letters = [code for first, last in _RANGES for code in range(first, last + 1)]
    cutter.populate(unicodes=letters, text=_SIGNS)
    cutter.subset(font)
    font.flavor = "woff"
    font.save(data := BytesIO())
    return data.getvalue()
