"""The features of a GenBank file, rewritten as GFF3 so that one parser resolves them all."""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

from ems.io.formats.biopython import read_records
from ems.io.text import PathLike, display_name, read_blocks

_KEPT = ("gene", "locus_tag", "old_locus_tag", "gene_synonym", "db_xref")


def is_genbank(path: PathLike) -> bool:
    """Return whether a file starts as a GenBank record does."""
    return re.match(r"\s*LOCUS  ", next(read_blocks(path, bounded=False), "")) is not None


def _spans(location: Any, length: int) -> list[tuple[int, int]]:
    """Return a feature's parts from left to right. Those beyond the origin end past the length."""
    parts = location.parts[::-1] if location.strand == -1 else location.parts
    spans, turn = list[tuple[int, int]](), 0
    for part in parts:
        turn = length if spans and spans[-1][1] == length and part.start == 0 else turn
        spans.append((int(part.start) + turn, int(part.end) + turn))
    return sorted(spans)


def _lines(record: Any) -> Iterator[str]:
    def line(kind: str, start: int, end: int, strand: int, attributes: str) -> str:
        sign = "-" if strand == -1 else "+"
        return f"{record.id}\t.\t{kind}\t{start + 1}\t{end}\t.\t{sign}\t.\t{attributes}"

    if record.annotations.get("topology") == "circular":
        yield line("region", 0, len(record), 1, "Is_circular=true")
    for number, feature in enumerate(record.features):
        known, kind = feature.qualifiers, feature.type
        names = [*known.get("locus_tag", ()), *known.get("gene", ())]
        if not names or not feature.location or not kind.endswith(("gene", "RNA", "CDS")):
            continue
        spans, strand = _spans(feature.location, len(record)), feature.location.strand
        values = {key: re.split(r"\s*;\s*", ";".join(known[key])) for key in _KEPT if key in known}
        own = known.get("transcript_id", [f"{kind}-{number}"])[0]
        values |= {"gene_id": names[:1]} | ({} if kind == "gene" else {"transcript_id": [own]})
        attributes = ";".join(
            f"{key}={','.join(quote(each, ' :()') for each in listed)}"
            for key, listed in values.items()
        )
        if kind != "CDS":
            yield line(kind, spans[0][0], spans[-1][1], strand, attributes)
        for span in spans if kind != "gene" else ():
            yield line("CDS" if kind == "CDS" else "exon", *span, strand, attributes)


def gff3_blocks(path: PathLike) -> Iterator[str]:
    """Yield the lines of each record."""
    for record in read_records(read_blocks(path, bounded=False), display_name(path), "genbank"):
        yield "\n".join(_lines(record))
