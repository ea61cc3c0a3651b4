"""Rules for templates that the formatters do not know: `python -m tests.template_rules FILE...`.

Thresholds and conversions belong in Python, where they have a name and a test. A template may
compare or add only counts: a length, a loop's counter, or a name that ends in "count".
"""

import re
import sys
from pathlib import Path

from django.template.base import Lexer, TokenType

MAX_LINE_LENGTH = 120
NUMBER = re.compile(r"""["']?[-+]?\.?\d[\d.]*(e[-+]?\d+)?["']?""")
COUNT = re.compile(r"(\|length|[._]count|^count|^forloop\.[\w.]*counter0?)$")
TEXT = re.compile(r"""["'][^"']*[^"'\d.+-][^"']*["']""")
ARITHMETIC = re.compile(r"\|(add|times|divisibleby):([^|]+)")
# The formatter may break a line between two tags, and a page shows that break as a space.
LEADING_PUNCTUATION = re.compile(r"\s*(\{%[^%]*%\})*[,.;:)](\s|\{|$)")


def compares_a_value(left, operator, right):
    if COUNT.search(left) or COUNT.search(right):
        return False
    if operator in ("==", "!="):
        return any(NUMBER.fullmatch(side) and not TEXT.fullmatch(side) for side in (left, right))
    return operator in ("<", "<=", ">", ">=")


def computes_with_a_value(expression):
    for found in ARITHMETIC.finditer(expression):
        operand = re.sub(r"^\w+=", "", expression[: found.start()])
        joins_text = found[1] == "add" and (TEXT.search(operand) or TEXT.fullmatch(found[2]))
        if not (joins_text or COUNT.search(operand)):
            return True
    return False


def problems(source):
    """Yield the number of each line that breaks a rule, and what to do about it."""
    for number, line in enumerate(source.splitlines(), 1):
        if len(line) > MAX_LINE_LENGTH:
            yield number, f"{len(line)} characters; break it to {MAX_LINE_LENGTH} or fewer"
        if LEADING_PUNCTUATION.match(line):
            yield number, "a space shows before this punctuation; join it to the line above"
    for token in Lexer(source).tokenize():
        if token.token_type not in (TokenType.VAR, TokenType.BLOCK):
            continue
        words = token.split_contents()
        if any(map(compares_a_value, words, words[1:], words[2:])):
            yield token.lineno, f"'{token.contents}' compares a value; let the view decide"
        if words[:1] == ["widthratio"] or any(map(computes_with_a_value, words)):
            yield token.lineno, f"'{token.contents}' computes with a value; let the view do it"


if __name__ == "__main__":
    reports = [
        f"{path}:{number}: {problem}"
        for path in sys.argv[1:]
        for number, problem in problems(Path(path).read_text(encoding="utf-8"))
    ]
    sys.exit("\n".join(reports) or None)
