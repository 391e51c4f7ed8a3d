"""Read any amount of sequence as batches of bounded size."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

from ems.core.errors import EmsError
from ems.io.formats.letters import Fragment
from ems.io.reader import (
    NO_LETTERS,
    Census,
    Namer,
    Source,
    plain_title,
    source_fragments,
    source_name,
)
from ems.io.regions import Placed, RegionReader, needs_length
from ems.kernels.threads import slices
from ems.sites.rows import Record

BATCH_LETTERS = 1 << 19
SEPARATOR = b"\n"


class Batch(NamedTuple):
    """The next stretch of all sequences joined by SEPARATOR, and the records that start in it."""

    letters: bytes
    records: list[Record]
    """Offsets count from the start of the first batch."""
    last: bool


def _by_record(fragments: Iterable[Fragment], census: Census) -> Iterator[Iterator[Fragment]]:
    number = 0

    def record_number(fragment: Fragment) -> int:
        nonlocal number
        census.note(fragment)
        number += fragment.title is not None
        return number

    return (group for _, group in groupby(fragments, record_number))


def _pieces(source: Source, census: Census) -> Iterator[Placed | bytes]:
    """Each record, and then its letters. One that needs no placing has no title and no length."""
    namer = Namer()
    for fragments in _by_record(source_fragments(source, bounded=False), census):
        first = next(fragments)
        name, title = namer.name(first.title or ""), plain_title(first.title or "")
        if not needs_length(name, title):
            yield Placed(name, "", 0)
            yield first.letters
            yield from (fragment.letters for fragment in fragments)
        else:
            # What the title's numbers mean depends on the length, which comes last.
            with SpooledTemporaryFile(BATCH_LETTERS) as spool:
                spool.write(first.letters)
                for fragment in fragments:
                    spool.write(fragment.letters)
                yield Placed(name, title, spool.tell())
                spool.seek(0)
                while letters := spool.read(BATCH_LETTERS):
                    yield letters
        yield SEPARATOR
    namer.report(source_name(source))


def _records(started: list[tuple[Placed, int]], reader: RegionReader) -> list[Record]:
    regions = iter(reader.regions(record for record, _ in started if record.title))
    return [Record(r.name, offset, next(regions) if r.title else None) for r, offset in started]


def read_batches(source: Source, census: Census, regions: RegionReader) -> Iterator[Batch]:
    held, offset, letters = bytearray(), 0, 0
    started: list[tuple[Placed, int]] = []
    for piece in _pieces(source, census):
        if isinstance(piece, Placed):
            started.append((piece, offset + len(held)))
            continue
        letters += len(piece) if piece != SEPARATOR else 0
        for part in slices(len(piece), BATCH_LETTERS):
            held += piece[part]
            if len(held) > BATCH_LETTERS:
                yield Batch(bytes(held[:BATCH_LETTERS]), _records(started, regions), last=False)
                held, started, offset = held[BATCH_LETTERS:], [], offset + BATCH_LETTERS
    if not letters:
        raise EmsError(f"{source_name(source)}: {NO_LETTERS}")
    yield Batch(bytes(held), _records(started, regions), last=True)
