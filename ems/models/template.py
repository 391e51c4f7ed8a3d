"""Templates of structured motifs, such as NNN[0,3]N{2,4}: boxes with gaps between them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ems.core import limits
from ems.core.errors import EmsError, check_integer

Mismatches = int | str | Iterable[int]
Span = tuple[int, int]
"""A minimum and a maximum length, both inclusive."""


class Box(NamedTuple):
    shortest: int
    longest: int
    mismatches: int = 0


@dataclass(frozen=True)
class Template:
    boxes: tuple[Box, ...]
    gaps: tuple[Span, ...]

    @property
    def gap_texts(self) -> list[str]:
        return [f"[{least},{most}]" for least, most in self.gaps]

    def spell(self, words: Iterable[str]) -> str:
        return "".join(map(str.__add__, words, [*self.gap_texts, ""]))

    def placements(self, first_gap: int = 0) -> int:
        """Return the number of combinations of gap lengths, from gap `first_gap` on."""
        return math.prod(most - least + 1 for least, most in self.gaps[first_gap:])

    def log_motifs(self, size: int) -> float:
        """Return the log of the number of motifs that fit, over an alphabet of `size` letters."""
        counts = (sum(size**n for n in range(b.shortest, b.longest + 1)) for b in self.boxes)
        return sum(map(math.log, counts))

    def fits_reversed(self, words: list[str]) -> bool:
        """Return whether a motif's reverse complement is searched for too, on the same terms."""
        allowed = [box.mismatches for box in self.boxes]
        pairs = zip(self.boxes, reversed(words), strict=True)
        return (
            self.gaps == self.gaps[::-1]
            and allowed == allowed[::-1]
            and all(box.shortest <= len(word) <= box.longest for box, word in pairs)
        )


def box_words(motif: str) -> list[str]:
    return re.findall("[A-Z]+", motif)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self.at = text, 0

    def fail(self, problem: str, at: int | None = None) -> EmsError:
        at = self.at if at is None else at
        first = max(0, at - 60)
        shown = "".join(c if c.isprintable() else " " for c in self._text[first : at + 20])
        return EmsError(
            f"the template is malformed at character {at + 1}: {problem}\n"
            f"  {shown}\n  {' ' * (at - first)}^\n"
            "A template looks like NNN[0,3]NN or 'N{6}[16,18]N{4,6}', in quotes in a shell."
        )

    def peek(self) -> str:
        while self._text[self.at : self.at + 1].isspace():
            self.at += 1
        return self._text[self.at : self.at + 1]

    def take(self, characters: str) -> bool:
        found = self.peek() != "" and self.peek() in characters
        self.at += found
        return found

    def _number(self, most: int) -> int:
        self.peek()
        digits = re.compile("[0-9]+").match(self._text, self.at)
        if not digits:
            raise self.fail("expected a whole number, 0 or more")
        if len(digits[0]) > 9 or int(digits[0]) > most:
            raise self.fail(f"this is over the limit of {most:,}")
        self.at = digits.end()
        return int(digits[0])

    def span(self, closer: str, limit: int) -> Span:
        least = most = self._number(limit)
        if self.take(","):
            self.peek()
            at, most = self.at, self._number(limit)
            if most < least:
                raise self.fail(f"the range ends below its start, {least}", at)
        if not self.take(closer):
            raise self.fail(f"expected {closer}")
        return least, most

    def box(self) -> Box:
        self.peek()
        start, shortest, longest = self.at, 0, 0
        while self.take("NnXx"):
            least, most = self.span("}", limits.MOTIF_LENGTH) if self.take("{") else (1, 1)
            shortest, longest = shortest + least, longest + most
        if self.at == start:
            raise self.fail("expected a box of Ns")
        if shortest < 1 or longest > limits.MOTIF_LENGTH:
            raise self.fail(f"a box has 1 to {limits.MOTIF_LENGTH} letters", start)
        return Box(shortest, longest)


def _mismatch_counts(mismatches: Mismatches, boxes: int) -> list[int]:
    if isinstance(mismatches, str):
        if not re.fullmatch(r"\s*[0-9]{1,9}\s*(,\s*[0-9]{1,9}\s*)*", mismatches):
            raise EmsError(f"mismatches is {mismatches!r}; give one number, or one a box: 1,0,2")
        mismatches = map(int, re.findall("[0-9]+", mismatches))
    counts = list(mismatches) if isinstance(mismatches, Iterable) else [mismatches]
    if len(counts) not in (1, boxes):
        raise EmsError(
            f"mismatches has {len(counts)} numbers for {boxes} boxes; give one, or one a box"
        )
    return counts * (boxes // len(counts))


def parse_template(text: str, mismatches: Mismatches = 0) -> Template:
    parser = _Parser(str(text))
    boxes, gaps = [parser.box()], []
    while parser.peek():
        if len(boxes) == limits.BOXES:
            raise parser.fail(f"a template has at most {limits.BOXES} boxes")
        if not parser.take("["):
            raise parser.fail("expected N, or a gap such as [0,3]")
        gaps.append(parser.span("]", limits.GAP))
        boxes.append(parser.box())
    for index, count in enumerate(_mismatch_counts(mismatches, len(boxes))):
        check_integer(f"mismatches of box {index + 1}", count, 0, boxes[index].shortest - 1)
        boxes[index] = boxes[index]._replace(mismatches=int(count))
    return Template(tuple(boxes), tuple(gaps))
