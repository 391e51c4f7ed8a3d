"""Parse PROSITE patterns and simple regular expressions, which are compatible enough to mix.

PROSITE     <M-x(2,4)-[ST]-{P}-L>
expression  ^M.{2,4}[ST][^P]L$     and alternatives, as in (Q|^)..[ILM]

A gap may also be written as `ems structured` prints it: CCG[0,3]TA.
"""

import re
from typing import NamedTuple, NoReturn

from ems.core import limits
from ems.core.errors import EmsError

AT_START = "<"
AT_END = ">"


class Element(NamedTuple):
    letters: str
    """The letters of its class, or the zero-width anchor AT_START or AT_END."""
    excluded: bool = False
    """Whether the class is negated, so that it accepts every letter except these."""
    least: int = 1
    most: int = 1


Branch = tuple[Element, ...]
"""A pattern without alternation: one choice from each set of alternatives."""

_ANCHORS = {"<": AT_START, "^": AT_START, ">": AT_END, "$": AT_END}
_ITEM = re.compile(r"(?P<one>[A-Z.])|\[(?P<not>\^?)(?P<set>[A-Z<>]+)\]|\{(?P<other>[A-Z]+)\}")
_COUNT = re.compile(r"\((\d{1,9})(,\d{1,9})?\)|\{(\d{1,9}|(?=,))(,\d{1,9})?\}|\?")
_GAP = re.compile(r"\[(\d{1,9})(?:, ?(\d{1,9}))?\]")
_DEEPEST = 20
"""The maximum nesting depth of parentheses."""


def _anchor(symbol: str) -> Element:
    return Element(_ANCHORS[symbol], least=0, most=0)


class _Parser:
    def __init__(self, pattern: str) -> None:
        self._pattern, self._text, self._at = pattern, pattern.upper(), 0
        if re.search(r"-|\(\d", pattern):  # PROSITE ends its patterns with a full stop.
            self._text = self._text.removesuffix(".")

    def fail(self, cause: str) -> NoReturn:
        raise EmsError(f"the pattern {self._pattern[:80]!r} {cause}")

    def _next(self) -> str:
        return self._text[self._at : self._at + 1]

    def _skip(self, symbols: str) -> bool:
        found = self._text.startswith(symbols, self._at)
        self._at += found * len(symbols)
        return found

    def _stumble(self) -> NoReturn:
        if re.match(r"[*+]|\{\d+,\}", self._text[self._at :]):
            self.fail("repeats something without end; give the most, as in x(0,20) or .{0,20}")
        self.fail(
            f"cannot be read from character {self._at + 1} on; write it like C-x(2,4)-[LIV]-{{P}} "
            "or C.{2,4}[LIV][^P]"
        )

    def _count(self) -> tuple[int, int]:
        if not (found := _COUNT.match(self._text, self._at)):
            return 1, 1
        self._at, least, most = found.end(), found[1] or found[3], found[2] or found[4]
        if found[0] == "?":
            return 0, 1
        counts = int(least or 0), int(most[1:] if most else least or 0)
        if counts[0] > counts[1]:
            self.fail(f"has the range {found[0]}; put the smaller number first")
        return counts

    def _few(self, count: int) -> None:
        if count > limits.PATTERN_BRANCHES:
            self.fail(f"has over {limits.PATTERN_BRANCHES} alternatives in all; split it up")

    def _followed(self, firsts: list[Branch], seconds: list[Branch]) -> list[Branch]:
        self._few(len(firsts) * len(seconds))
        branches = [first + second for first in firsts for second in seconds]
        if max(sum(max(1, e.most) for e in branch) for branch in branches) > limits.PATTERN_LENGTH:
            self.fail(f"can span over {limits.PATTERN_LENGTH} positions; shorten it or its gaps")
        return branches

    def _group(self, depth: int) -> list[Branch]:
        self._skip("?:")
        inner = self._alternatives(depth + 1)
        if not self._skip(")"):
            self._stumble()
        (least, most), repeated, branches = self._count(), list[Branch]([()]), list[Branch]()
        for count in range(1 + min(most, limits.PATTERN_LENGTH + 1)):
            repeated = self._followed(repeated, inner) if count else repeated
            if count >= least:
                branches += repeated
        return branches

    def _item(self, depth: int) -> list[Branch]:
        if (symbol := self._next()) in _ANCHORS:
            self._at += 1
            return [(_anchor(symbol),)]
        if depth < _DEEPEST and self._skip("("):
            return self._group(depth)
        if gap := _GAP.match(self._text, self._at):
            self._at, least, most = gap.end(), int(gap[1]), int(gap[2] or gap[1])
            if least > most:
                self.fail(f"has the range {gap[0]}; put the smaller number first")
            return [(Element("X", least=least, most=most),)]
        if not (found := _ITEM.match(self._text, self._at)):
            self._stumble()
        self._at, written = found.end(), found["one"] or found["set"] or found["other"]
        letters, excluded = re.sub("[<>]", "", written), bool(found["not"] or found["other"])
        if not letters:
            self._stumble()
        element = Element(letters.replace(".", "X"), excluded, *self._count())
        return [(element,), *((_anchor(end),) for end in "<>" if end in written)]

    def _sequence(self, depth: int) -> list[Branch]:
        branches = self._followed([()], self._item(depth))
        while self._next() not in ("", "|", ")"):
            self._skip("-")
            branches = self._followed(branches, self._item(depth))
        return branches

    def _alternatives(self, depth: int) -> list[Branch]:
        branches = self._sequence(depth)
        while self._skip("|"):
            self._few(len(branches := branches + self._sequence(depth)))
        return branches

    def whole(self) -> list[Branch]:
        branches = self._alternatives(0)
        if self._next():
            self._stumble()
        return branches


def _with_anchors_outermost(branch: Branch) -> Branch | None:
    """Return the branch without the elements beyond its anchors, or None if any is mandatory."""
    first = max((i for i, e in enumerate(branch) if e.letters == AT_START), default=0)
    last = min((i for i, e in enumerate(branch) if e.letters == AT_END), default=len(branch))
    beyond = branch[:first] + branch[last + 1 :]
    return None if any(e.least for e in beyond) else branch[first : last + 1]


def parse_pattern(pattern: str) -> tuple[Branch, ...]:
    parser = _Parser(pattern)
    trimmed = map(_with_anchors_outermost, parser.whole())
    branches = tuple(dict.fromkeys(branch for branch in trimmed if branch is not None))
    if not branches:
        parser.fail("has letters beyond the end of a sequence; put its anchors first and last")
    if not all(any(element.least for element in branch) for branch in branches):
        parser.fail("can match no letters at all; make some position necessary")
    return branches
