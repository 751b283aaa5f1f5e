"""TeX as plain text, for alt text."""

import re

_SPOKEN = (
    (r"\\\\(\[\w+\])?", "; "),
    (r"\s*&\s*=", " ="),
    (r"\s*&", ","),
    (r"\\begin\{.?matrix\}\s*", "["),
    (r"\s*\\end\{.?matrix\}", "]"),
    (r"\\(begin|end)\{\w+\}|\\(left|right|displaystyle)\b", ""),
    (r"\\(?:operatorname|text|mathbf|mathrm)\{(.*?)\}", r"\1"),
    (r"\\d?frac\{((?:[^{}]|\{[^{}]*\})*)\}", r"(\1)/"),
    (r"\{", "("),
    (r"\}", ")"),
    (r"(\\[,;! ]?|\s)+", " "),
    (" ;", ";"),
)


def spoken(tex: str) -> str:
    """Take the markup out of TeX, for alt text."""
    for pattern, replacement in _SPOKEN:
        tex = re.sub(pattern, replacement, tex)
    return tex.strip()
