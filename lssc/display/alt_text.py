"""TeX as plain text, for alt text."""

import re

_REWRITES = (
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


def plain_text(tex: str) -> str:
    """Take the markup out of TeX, for alt text."""
    for pattern, replacement in _REWRITES:
        tex = re.sub(pattern, replacement, tex)
    return tex.strip()
