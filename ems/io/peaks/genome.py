"""Extract intervals from a genome without holding it in memory or writing an index beside it."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ems.core.errors import EmsError
from ems.io.formats import read_fragments
from ems.io.formats.two_bit import is_two_bit, open_two_bit
from ems.io.source import is_path
from ems.io.text import PathLike, display_name

Span = tuple[str, int, int]
"""A chromosome, a start and an end."""
Keep = Callable[[int, bytes], object]
"""A callback for each span's index and sequence, in any order. Spans stop at chromosome ends."""


def _by_slicing(
    chromosomes: Mapping[str, Any], spans: Sequence[Span], keep: Keep
) -> dict[str, int]:
    lengths = {name: len(letters) for name, letters in chromosomes.items()}
    for number, (name, start, end) in enumerate(spans):
        if start < (end := min(end, lengths.get(name, 0))):
            keep(number, str(chromosomes[name][start:end]).encode())
    return lengths


def _index_fits(path: PathLike, index: Mapping[str, Any]) -> bool:
    """Return whether a .fai index matches its file. A stale one would give the wrong sequence."""
    with Path(path).open("rb") as file:
        end = 0
        for name, entry in sorted(index.items(), key=lambda pair: pair[1].offset):
            if not 0 < entry.offset - end < 10_000 or not entry.lenc:
                return False
            file.seek(end)
            above = file.read(entry.offset - end)
            if above.split()[:1] != [f">{name}".encode()] or not above.endswith(b"\n"):
                return False
            lines, rest = divmod(entry.rlen - 1, entry.lenc)
            end = entry.offset + lines * entry.lenb + rest + 1
        file.seek(end)
        return bool(index) and not file.read(1000).strip()


def _is_plain_fasta(path: PathLike) -> bool:
    with suppress(OSError), Path(path).open("rb") as file:
        return file.read(1) == b">" and Path(path).suffix.lower() not in (".gz", ".bgz")
    return False


def _indexed(path: PathLike, stack: ExitStack) -> Any:
    """Return the chromosomes if a plain FASTA file has a valid `samtools faidx` index, or None."""
    # pyfaidx would write a second index beside a compressed one.
    if Path(f"{path}.fai").is_file() and _is_plain_fasta(path):
        import pyfaidx

        # Whatever is wrong with the index, the file can still be read. Its age tells nothing.
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            opened = pyfaidx.Fasta(str(path), as_raw=True, build_index=False, rebuild=False)
            if _index_fits(path, stack.enter_context(opened).faidx.index):
                return opened
    return None


def _blocks(path: PathLike) -> Iterator[tuple[str, bytes]]:
    """Yield the genome in blocks of sequence, each with its chromosome's name."""
    name, seen = "", set()
    for fragment in read_fragments(path, bounded=False):
        if fragment.title is not None:
            name = "".join(fragment.title.split()[:1])
            if not name or name in seen:
                raise EmsError(
                    f"{path}: a genome needs its own name for each chromosome, and "
                    f"{f'{name[:60]} comes twice' if name else 'one has none'}; check the file"
                )
            seen.add(name)
        if fragment.had_gaps:
            raise EmsError(f"{path}: {name} has alignment gaps; give the genome itself")
        yield name, fragment.letters


def _in_one_pass(path: PathLike, spans: Sequence[Span], keep: Keep) -> dict[str, int]:
    waiting: dict[str, list[int]] = defaultdict(list)
    for number in sorted(range(len(spans)), key=lambda n: -spans[n][1]):
        waiting[spans[number][0]].append(number)
    lengths: dict[str, int] = {}
    begun: dict[int, list[bytes]] = {}

    def finish(numbers: list[int]) -> None:
        for number in numbers:
            keep(number, b"".join(begun.pop(number)))

    for name, letters in _blocks(path):
        if name not in lengths:
            finish([*begun])
        at, queue = lengths.get(name, 0), waiting.get(name, [])
        lengths[name] = stop = at + len(letters)
        while queue and spans[queue[-1]][1] < stop:
            begun[queue.pop()] = []
        for number, parts in begun.items():
            parts.append(letters[max(0, spans[number][1] - at) : spans[number][2] - at])
        finish([number for number in begun if spans[number][2] <= stop])
    finish([*begun])
    return lengths


class Genome:
    """A genome's file. Its chromosomes' lengths are kept from the first pass over it."""

    def __init__(self, path: PathLike) -> None:
        if not is_path(path):
            raise EmsError("a genome is read from a file; give its path")
        self.path, self.name = path, display_name(path)
        self._lengths: dict[str, int] | None = None

    @property
    def has_been_read(self) -> bool:
        """Whether `lengths` is known without another pass."""
        return self._lengths is not None

    @property
    def lengths(self) -> dict[str, int]:
        """The length of each chromosome."""
        if self._lengths is None:
            self.cut([], lambda *_: None)
        return self._lengths or {}

    def titles(self) -> dict[str, str]:
        """Return each chromosome's whole title, by its name. This reads the genome once more."""
        if is_two_bit(self.path):
            return {}
        titles = (fragment.title for fragment in read_fragments(self.path, bounded=False))
        return {title.split()[0]: title for title in titles if title}

    def cut(self, spans: Sequence[Span], keep: Keep) -> None:
        """Pass the sequence of each span to `keep`."""
        path, file = self.path, Path(self.path)
        if path == "-" or (file.exists() and not (file.is_file() or file.is_dir())):
            raise EmsError(f"{path}: a genome is read more than once; give a file, not a pipe")
        with ExitStack() as stack:
            if is_two_bit(path):
                self._lengths = _by_slicing(stack.enter_context(open_two_bit(path)), spans, keep)
            elif (chromosomes := _indexed(path, stack)) is not None:
                self._lengths = _by_slicing(dict(chromosomes.items()), spans, keep)
            else:
                self._lengths = _in_one_pass(path, spans, keep)
