"""Read any amount of sequence as batches of bounded size."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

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
from ems.sites.listing import Record

BATCH_LETTERS = 1 << 19
SEPARATOR = b"\n"


class Batch(NamedTuple):
    """The next stretch of all sequences joined by SEPARATOR, and the records that start in it."""

    letters: bytes
    records: list[Record]
    """The records that start in this batch. Their offsets count from the first batch's start."""
    last: bool


def _by_record(fragments: Iterable[Fragment], census: Census) -> Iterator[Iterator[Fragment]]:
    number = 0

    def record_number(fragment: Fragment) -> int:
        nonlocal number
        census.note(fragment)
        if fragment.title is not None:
            number += 1
        return number

    return (group for _, group in groupby(fragments, record_number))


class _Start(NamedTuple):
    """The beginning of a record. `title` is empty unless coordinates are to be read from it."""

    record: Record
    title: str = ""
    length: int = 0


def _around(spool: IO[bytes], length: int, start: int, count: int) -> bytes:
    """Return `count` letters of a circular sequence from position `start`, wrapping as needed."""
    letters = b""
    while length and len(letters) < count:
        spool.seek((start + len(letters)) % length)
        letters += spool.read(count - len(letters))
    return letters


def _pieces(source: Source, census: Census, margin: int) -> Iterator[_Start | bytes]:
    """Yield each record's start, then its sequence in blocks, then SEPARATOR."""
    namer = Namer()
    for fragments in _by_record(source_fragments(source, bounded=False), census):
        first = next(fragments)
        name, title = namer.name(first.title or ""), plain_title(first.title or "")
        title = title if not first.peak and needs_length(name, title) else ""
        if not title and not margin:
            yield _Start(Record(first.listed_as or name, 0, first.peak, bool(first.peak)))
            yield first.letters
            yield from (fragment.letters for fragment in fragments)
        else:
            # What a title's numbers mean depends on the length, which comes last.
            with SpooledTemporaryFile(16 * BATCH_LETTERS) as spool:
                for fragment in chain([first], fragments):
                    spool.write(fragment.letters)
                length = spool.tell()
                is_circle = margin > 0 and length > 0
                record = Record(name, margin, circle=length) if is_circle else Record(name, 0)
                yield _Start(record, title, length)
                yield _around(spool, length, -margin, margin)
                spool.seek(0)
                while letters := spool.read(BATCH_LETTERS):
                    yield letters
                yield _around(spool, length, 0, margin)
        yield SEPARATOR
    namer.report(source_name(source))


def _records(started: list[_Start], reader: RegionReader) -> list[Record]:
    titled = (Placed(s.record.name, s.title, s.length) for s in started if s.title)
    regions = iter(reader.regions(titled))
    return [s.record._replace(region=next(regions)) if s.title else s.record for s in started]


def read_batches(
    source: Source, census: Census, regions: RegionReader, margin: int
) -> Iterator[Batch]:
    """Yield the batches of a source.

    If `margin` is positive, sequences are circular, and each wraps by `margin` at both ends.
    """
    held, offset, letters = bytearray(), 0, 0
    started: list[_Start] = []
    for piece in _pieces(source, census, margin):
        if isinstance(piece, _Start):
            record = piece.record._replace(offset=piece.record.offset + offset + len(held))
            started.append(piece._replace(record=record))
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
