"""Cut a file into blocks where free text titles them, as in JASPAR, HOMER and UniPROBE."""

import re
from collections.abc import Iterator

from ems.io.matrices.blocks import Block, not_numbers, unquoted
from ems.io.matrices.cells import split_cells
from ems.io.matrices.rows import heading_letters, read_row, words

_NAME_LABELS = ("gene", "protein", "factor", "tf", "name", "motif")
_LABELLED = re.compile(rf"(?i)\b({'|'.join(_NAME_LABELS)}|id) ?[:=][\s,]*([^\s,;]+)")
_NUMBERED_COLUMN = re.compile(r"([A-Za-z_.]+)(\d{1,3})")


def _labelled(title: str, number: int) -> Block | None:
    """Return a block that is named by fields such as `Gene: Sox2`, if the title has any."""
    fields = {label.lower(): value for label, value in reversed(_LABELLED.findall(title))}
    if not fields:
        return None
    name = next((fields[label] for label in _NAME_LABELS if label in fields), "")
    return Block(number, fields.get("id", name), name)


def uniprobe_blocks(lines: list[str], origin: str) -> Iterator[Block]:
    """Yield the probabilities of a full report, which has enrichments and energies too."""
    titled, block = None, None
    for number, line in enumerate(map(unquoted, [*lines, "end"]), 1):
        if line.startswith("Probability matrix"):
            block, titled = titled or Block(number), None
            block.line = number
        elif block and (row := read_row(line)):
            block.rows[number] = row
        elif line:
            yield from filter(None, [block])
            # A `Motif` here is the best 8-mer, which is no name.
            block, titled = None, _labelled(line.partition("Motif:")[0], number) or titled


def _numbers_columns(line: str) -> bool:
    """Return whether this is a heading such as R's `V1 V2 V3`, which names no matrix."""
    found = [_NUMBERED_COLUMN.fullmatch(word) for word in words(line)[-3:]]
    numbers = [int(each[2]) for each in found if each]
    return len(numbers) == 3 and numbers == [*range(numbers[0], numbers[0] + 3)]


def _titled(line: str, number: int) -> Block:
    """Parse JASPAR's `>identifier name` or HOMER's `>consensus<TAB>name<TAB>threshold`."""
    title = line.removeprefix(">").strip()
    if _LABELLED.match(title) and (block := _labelled(title, number)):
        return block
    cells = split_cells(title) if re.search("[\t,;]", title) else title.split()
    if len(cells) > 2 and cells[0].isalpha() and read_row(cells[2]):
        return Block(number, cells[0], cells[1], by_position=True)
    names = title.split(None, 1) if "\t" not in title else cells[:2]
    return Block(number, *(names[0], names[-1]) if names else ())


def _is_damaged_row(line: str) -> bool:
    """Return whether a line is a damaged row, which as a title would cut its matrix in two."""
    numbers = sum(read_row(word) is not None for word in words(line))
    return numbers >= 3 or re.match(r"(\w\W+)?[\d.]+[\s,;]", line) is not None


def _has_similar_comment(block: Block | None, comment: str) -> bool:
    """Return whether a comment has the form of that above a block, and so starts another."""
    if not block or not block.comment or any(row.letter for row in block.rows.values()):
        return False
    return len(comment.split()) == len(block.comment.split())


def titled_blocks(lines: list[str], origin: str) -> Iterator[Block]:
    """Yield matrices under titles. Where there are none, comments may name them."""
    blocks = list(_cut_at_titles(lines, origin))
    names = ["".join(words(block.comment)[:1]) for block in blocks]
    tell_apart = len(blocks) > 1 and all(names) and len(set(names)) == len(names)
    for block, name in zip(blocks, names, strict=True):
        if not block.identifier and (tell_apart or block.comment == name):
            block.identifier = name
        yield block


def _cut_at_titles(lines: list[str], origin: str) -> Iterator[Block]:
    """Yield the blocks. Titles start with `>`; in a file with no `>`, any other text is a title."""
    lines = list(map(unquoted, lines))
    marked, block, comment = any(line.startswith(">") for line in lines), None, ""
    for number, line in enumerate(lines, 1):
        # A spreadsheet's errors, such as #N/A, look like comments.
        if re.match(r"#(?![A-Z/0]+[!?]|N/A)", line):
            comment = line.lstrip("# \t")
            continue
        if not (words(line) or line.startswith(">")):
            continue
        if block and block.rows and _has_similar_comment(block, comment):
            yield block
            block = None
        if row := read_row(line):
            # Under a title, rows of four may each be labelled with their likeliest letter.
            again = (
                block and row.letter and any(row.letter == r.letter for r in block.rows.values())
            )
            if block and again and not (marked and len(row.numbers) == 4):
                yield block
                block = None
            block = block or Block(number, comment=comment)
            block.rows[number] = row
        elif not line.startswith(">") and (letters := heading_letters(line)):
            if block and block.rows:
                yield block
                block = None
            block = block or Block(number, comment=comment)
            block.letters, block.by_position = letters, True
        elif not line.startswith(">") and _numbers_columns(line):
            if block and block.rows:
                yield block
                block = None
        elif line.startswith(">") or not (marked or _is_damaged_row(line)):
            yield from [block] if block and (block.rows or marked) else []
            block = _titled(line, number)
        elif block or not marked:
            raise not_numbers(origin, number, line)
        comment = ""
    yield from filter(None, [block])
