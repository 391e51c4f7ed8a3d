"""One line of a matrix."""

import re
from typing import NamedTuple

_NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,2})?")
_COMMA_IN_NUMBER = re.compile(r"(?<![\d,.])(\d+),(\d+)(?![\d,.])")


class Row(NamedTuple):
    letter: str
    """The letter that labels the row, if any."""
    numbers: list[float]


def words(line: str) -> list[str]:
    return re.findall(r"""[^\s,;:|\[\]"']+""", line)


def _with_decimal_points(line: str) -> str:
    """Where other marks divide the cells, a comma is within a number: 0,25 or 1,250."""
    if not re.search(r'\d"?[\t; ]+"?\d|"\d+,\d+"', line):
        return line

    def joined(found: re.Match[str]) -> str:
        thousands = len(found[2]) == 3 and found[1][0] != "0" and not re.search(r"\b0,", line)
        return found[1] + ("" if thousands else ".") + found[2]

    return _COMMA_IN_NUMBER.sub(joined, line)


def read_row(line: str) -> Row | None:
    """Parse a line of numbers, which may have a letter before them or a consensus letter after."""
    fields = words(_with_decimal_points(line) if "," in line else line)
    letter = fields.pop(0).upper() if fields and re.fullmatch("[A-Za-z]", fields[0]) else ""
    if fields and not letter and re.fullmatch("[A-Za-z]", fields[-1]):
        fields.pop()
    if not fields or not all(map(_NUMBER.fullmatch, fields)):
        return None
    return Row(letter, list(map(float, fields)))


def heading_letters(line: str) -> str:
    """Return the letters of a line such as `Pos A C G T`, or nothing for any other."""
    fields = words(line)
    letters = fields[1:] if fields and len(fields[0]) > 1 else fields
    if not all(len(each) == 1 and each.isalpha() for each in letters):
        return ""
    spelled = "".join(letters).upper()
    has_lost_one = len(set(spelled) & set("ACGTU")) == 3
    return spelled if len(spelled) >= 4 or has_lost_one else ""
