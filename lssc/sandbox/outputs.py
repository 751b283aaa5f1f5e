"""A cell's outputs in the notebook format, limited in size and with nothing that could run."""

import re
from typing import Any

from lssc.sandbox import limits
from lssc.sandbox.channel import text_of

PICTURES = ("image/png", "image/jpeg", "image/gif")
SAFE_TYPES = ("text/plain", *PICTURES)
"""The formgrader puts HTML, SVG, Markdown and LaTeX into its page as they are, scripts and all."""

_MOST_OUTPUTS = 200
_CUT = "\n[The rest of this cell's output is not kept.]\n"


def is_picture(content: Any) -> bool:
    """Say whether this is base 64, and small enough to keep."""
    small = isinstance(content, str) and len(content) <= limits.LARGEST_PICTURE * 4 // 3
    return small and bool(re.fullmatch(r"[A-Za-z0-9+/\n]*={0,2}\n?", content))


class Outputs:
    """Collects one cell's outputs, up to `room` characters. `trusted` ones may be of any type."""

    def __init__(self, room: int, trusted: bool = False) -> None:
        self.kept: list[dict[str, Any]] = []
        self.room = room
        self._trusted, self._text_room, self._is_cut = trusted, limits.LONGEST_TEXT, False

    @property
    def errors(self) -> list[str]:
        return [x["traceback"][0] for x in self.kept if x["output_type"] == "error"]

    @property
    def last_value(self) -> str | None:
        """The value that the cell ends in, as it is printed."""
        results = (x["data"] for x in self.kept if x["output_type"] == "execute_result")
        return next((data.get("text/plain", "") for data in results), None)

    def __call__(self, kind: str, content: Any) -> None:
        if kind == "clear":
            self.kept = [x for x in self.kept if x["output_type"] == "error"]
        elif kind == "error" and isinstance(content, str) and len(self.errors) < 5:
            name, _, message = content[:4000].partition(": ")
            error = {"ename": name, "evalue": message, "traceback": [content[:4000]]}
            self.kept.append({"output_type": "error", **error})
        elif len(self.kept) >= _MOST_OUTPUTS * (1 + (kind in ("stderr", "value"))):
            self._cut()
        elif kind in ("stdout", "stderr") and isinstance(content, str):
            # A flood of other text must not hide what decides a mark.
            self._print(kind, self._text(content) or self._first_complaint(kind, content))
            if self._text_room < 0:
                self._cut()
        elif kind in ("value", "display") and isinstance(content, dict):
            self._display(kind, content)

    def _text(self, text: str) -> str:
        part = text[: max(min(self._text_room, self.room), 0)]
        self._text_room -= len(text)
        self.room -= len(part)
        return part

    def _first_complaint(self, kind: str, text: str) -> str:
        return text[:200] * (kind == "stderr" and all(x.get("name") != kind for x in self.kept))

    def _print(self, name: str, text: str) -> None:
        if self.kept and self.kept[-1].get("name") == name:
            self.kept[-1]["text"] += text
        elif text:
            self.kept.append({"output_type": "stream", "name": name, "text": text})

    def _cut(self) -> None:
        if not self._is_cut:
            self._is_cut = True
            self._print("stdout", _CUT)

    def _display(self, kind: str, content: dict[str, Any]) -> None:
        data = {}
        for name, value in content.items():
            value = text_of(value) if isinstance(value, bytes) else value
            if name == "text/plain" and isinstance(value, str):
                data[name] = self._text(value)
            elif (
                is_picture(value) if name in PICTURES else self._trusted and isinstance(value, str)
            ):
                if len(value) <= self.room:
                    data[name], self.room = value, self.room - len(value)
        if kind == "value":
            result = {"output_type": "execute_result", "execution_count": None}
        else:
            result = {"output_type": "display_data"}
        self.kept.append(result | {"data": data, "metadata": {}})
