"""A set of motifs with their scan settings, and its file format, motifs.json.

Version 1 has `format`, `version`, `strand`, `mask_lowercase` and a list of `motifs`. Each has its
`model` and `name`, and:

    string   `d`, and whether it takes `indels`
    profile  the `threshold` in bits; the `background` and each column's `frequencies`, with letters
             in alphabetical order; and `stretches` of optional columns, each with its first column,
             `start`, and the `chances` that a site has 0, 1, 2 ... of them

Version 2 adds `at_start` and `at_end`, which anchor a profile's sites to the ends of sequences.
It may have a list of `evalues`, with one for each motif.
"""

import json
from typing import NamedTuple

from ems.core.errors import EmsError
from ems.models.catalogue import STORAGE, Motif

_FORMAT = "ems motifs"
_VERSION = 2


class MotifSet(NamedTuple):
    motifs: list[Motif]
    strand: str | None = "forward"
    """The strands to scan. None means both for DNA, and otherwise forward."""
    mask_lowercase: bool = False
    scored: bool = False
    """Whether a table of their sites has the columns for model, score and p-value."""
    labels: tuple[tuple[str, ...], ...] = ()
    """Each motif's name, and then a matrix's identifier. Empty if they have none."""
    evalues: tuple[float, ...] = ()
    """Each motif's E-value, if they were discovered."""


def to_json(saved: MotifSet) -> str:
    """Return the JSON text, with one motif a line."""
    stored = [{"model": m.kind, **STORAGE[m.kind].fields(m)} for m in saved.motifs]
    head = {"format": _FORMAT, "version": _VERSION, "strand": saved.strand}
    head["mask_lowercase"] = saved.mask_lowercase
    head["evalues"] = [float(f"{evalue:.3g}") for evalue in saved.evalues]
    lines = map(json.dumps, stored)
    return json.dumps(head)[:-1] + ', "motifs": [\n' + ",\n".join(lines) + "\n]}\n"


def from_json(text: str, origin: str) -> MotifSet:
    remedy = "use the motifs.json that `ems discover` wrote"
    try:
        stored = json.loads(text)
    except json.JSONDecodeError as error:
        raise EmsError(f"{origin}, line {error.lineno}: {error.msg}; {remedy}") from None
    except (RecursionError, ValueError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != _FORMAT:
        raise EmsError(f"{origin}: not a file of ems motifs; {remedy}")
    if stored.get("version") not in range(1, _VERSION + 1):
        raise EmsError(
            f"{origin}: has format version {stored.get('version')}, and this ems reads "
            f"versions up to {_VERSION}; upgrade ems"
        )
    motifs: list[Motif] = []
    try:
        for fields in stored["motifs"]:
            if not (fields["name"].isascii() and fields["name"].isalpha()):
                raise ValueError("its name must be letters")
            motifs.append(STORAGE[fields.pop("model")].restore(**fields))
        evalues = tuple(map(float, stored.get("evalues", ())))
        how = str(stored["strand"]), bool(stored["mask_lowercase"])
        return MotifSet(motifs, *how, True, evalues=evalues if len(evalues) == len(motifs) else ())
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise EmsError(
            f"{origin}: damaged at motif {len(motifs) + 1} ({error}); {remedy}"
        ) from None
