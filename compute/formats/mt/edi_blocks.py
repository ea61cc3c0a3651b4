"""The syntax of an EDI file: blocks that start with ">", holding options and numbers."""

import re
from dataclasses import dataclass, field

import numpy as np

from compute.constants import Floats
from compute.formats.text import LineError, Text, numbers_in

_OPTION = re.compile(r"(?<![\w.])([A-Za-z][\w.]*)\s*=\s*")
_QUOTED = re.compile(_OPTION.pattern + '"([^"]*)"')

Options = dict[str, tuple[str, int]]


@dataclass
class Block:
    """A keyword, the rest of its line, and the numbered lines up to the next block."""

    name: str
    line: int
    header: str
    body: list[tuple[int, str]] = field(default_factory=list)

    def options(self) -> Options:
        """Return each NAME=value of the block, with its line."""
        options: Options = {}
        for line, content in [(self.line, self.header), *self.body]:
            if "=" not in content:
                continue
            for name, value in _QUOTED.findall(content):
                options.setdefault(name.upper(), (value.strip(), line))
            rest = _QUOTED.sub("", content).split("//")[0]
            pieces = _OPTION.split(rest)
            for name, value in zip(pieces[1::2], pieces[2::2], strict=True):
                options.setdefault(name.upper(), (value.strip().strip("\"'").strip(), line))
        return options

    def numbers(self) -> Floats:
        """Return the numbers after "//", and check them against the count that it states."""
        lines = [(self.line, self.header), *self.body]
        start = next((index for index, (_, content) in enumerate(lines) if "//" in content), None)
        if start is None:
            return self._parse(self.body)
        line, content = lines[start]
        after = content.partition("//")[2]
        values = self._parse([(line, after), *lines[start + 1 :]])
        if not (after.strip() and len(values)):
            return values
        if len(values) - 1 != values[0]:
            raise LineError(
                self.line,
                f">{self.name} announces {values[0]:g} values but holds {len(values) - 1}. "
                "The file may be cut short.",
            )
        return values[1:]

    def _parse(self, lines: list[tuple[int, str]]) -> Floats:
        joined = " ".join(content for _, content in lines)
        try:
            values = np.array(joined.split(), float)
            if "_" not in joined and not np.isinf(values).any():
                return values
        except ValueError:
            pass  # Rare spellings take the slow path, which can also name the line.
        parts = "." in joined
        return np.array(
            [number for line, content in lines for number in numbers_in(content, line, parts)]
        )


def split_blocks(text: Text) -> list[Block]:
    """Return the blocks up to >END, without the comments."""
    blocks: list[Block] = []
    for line, content in enumerate(text.lines, 1):
        content = content.strip()
        if content.startswith(">"):
            match = re.match(r">\s*(=?\s*[A-Za-z][\w.]*)(.*)", content)
            if match:
                blocks.append(Block("".join(match[1].upper().split()), line, match[2]))
                if blocks[-1].name == "END":
                    break
        elif content and blocks:
            blocks[-1].body.append((line, content))
    return blocks
