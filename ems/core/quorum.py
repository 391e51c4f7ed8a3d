"""A quorum as users write it: a count or a percentage."""

import math
import re
from fractions import Fraction

from ems.core.errors import EmsError

Quorum = int | str | None


def parse_quorum(quorum: Quorum, total: int, unit: str = "sequences") -> int:
    """Return the least count that meets a quorum out of `total`. None means all."""
    if quorum is None:
        return total
    written = re.fullmatch(
        r"\s*(?:([0-9]{1,15})|([0-9]{1,9}(?:\.[0-9]{1,15})?)\s*%)\s*", str(quorum)
    )
    if not written:
        raise EmsError(
            f"the quorum is {quorum!r}; give a count such as 12 or a percentage such as 12%"
        )
    count = int(written[1]) if written[1] else math.ceil(Fraction(written[2]) * total / 100)
    if not 1 <= count <= total:
        raise EmsError(
            f"the quorum is {quorum}, and there are {total:,} {unit}; "
            f"give 1 to {total:,}, or a percentage above 0% and up to 100%"
        )
    return count
