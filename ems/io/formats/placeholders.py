"""Leave out the records in which a database wrote a message in place of a sequence."""

import re
from collections.abc import Iterable, Iterator

from ems.core.errors import some_names, warn
from ems.io.formats.letters import Fragment

PLACEHOLDER = re.compile(
    r"(?i)Sequence\s*unavailable|No\s*UTR\s*is\s*annotated\s*for\s*this\s*transcript"
)
"""The messages that BioMart writes for a missing sequence."""
_MAX_PLACEHOLDER_LENGTH = 40


def without_placeholders(fragments: Iterable[Fragment], origin: str) -> Iterator[Fragment]:
    """Yield the records that are not placeholders.

    A record is held back until it has ended, or is too long to be one.
    """
    held: list[Fragment] = []
    letters, left_out = b"", []

    def release() -> list[Fragment]:
        if held and PLACEHOLDER.fullmatch(letters.decode("latin-1")):
            left_out.append("".join((held[0].title or "").split()[:1]) or "one with no name")
            return []
        return held

    for fragment in fragments:
        if fragment.title is not None:
            yield from release()
            held, letters = [fragment], fragment.letters
        elif held:
            held, letters = [*held, fragment], letters + fragment.letters
        else:
            yield fragment
        if len(letters) > _MAX_PLACEHOLDER_LENGTH:
            yield from held
            held, letters = [], b""
    yield from release()
    if left_out:
        warn(f'{origin}: left out, as they say "Sequence unavailable": {some_names(left_out)}')
