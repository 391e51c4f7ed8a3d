"""The known motifs to use, and which of them a new motif resembles."""

import logging
from collections.abc import Sequence
from pathlib import Path

from ems.core.alphabet import DNA, Alphabet, Array
from ems.core.errors import EmsError, warn
from ems.core.matrix import Matrix
from ems.discovery.known.species import EVERY_SPECIES, assembly_of, group_of
from ems.enrichment.statistics import SIGNIFICANT
from ems.io.matrices import parse_matrices
from ems.io.matrices.jaspar import read_jaspar
from ems.io.text import PathLike, display_name, read_text
from ems.models.matrix.likeness import Collection, Match

_LOG = logging.getLogger(__name__)

NO_NAMES = "none"
_SHOWN, _CONSIDERED = 3, 10
_WORST_PVALUE = 1e-3
_ALIKE, _NEARLY_EQUAL, _LEAST_COVERED = 0.8, 0.95, 0.4
_ALLOWANCE_IF_EQUAL = 10
"""A short motif cannot have a small E-value, however well it matches."""


def _jaspar(species: str | None, chromosomes: Sequence[int]) -> tuple[str, list[Matrix]]:
    """The matrices of a species' group, and what they are."""
    if not (jaspar := read_jaspar()):
        warn("motifs get no names without JASPAR; `pip install pyjaspar`, or give --known")
        return "", []
    (source, matrices), reason = jaspar, ""
    if species is None and (assembly := assembly_of(chromosomes)):
        species, reason = assembly[1], ", as the genome looks like {} ({})".format(*assembly)
    if species is None or str(species).lower() == EVERY_SPECIES:
        return f"{source}, all species", matrices
    group = group_of(species, matrices)
    if reason:
        _LOG.info("known motifs are those of %s%s; --species chooses others", group, reason)
    return f"{source} {group}{reason}", [matrix for matrix in matrices if matrix.group == group]


class Known:
    """A collection to compare with. JASPAR has DNA's factors, which would misname any other."""

    def __init__(
        self,
        known: PathLike | None,
        alphabet: Alphabet,
        species: str | None = None,
        chromosomes: Sequence[int] = (),
    ) -> None:
        """The lengths of the genome's chromosomes may tell the species."""
        source, self.matrices = "", list[Matrix]()
        if known is None and alphabet == DNA:
            source, self.matrices = _jaspar(species, chromosomes)
        elif known is not None and (known != NO_NAMES or Path(known).is_file()):
            source = Path(display_name(known)).name
            self.matrices = parse_matrices(read_text(known), display_name(known))
            if self.matrices[0].alphabet.size != alphabet.size:
                raise EmsError(f"{known}: these matrices are not for {alphabet.name}; give others")
            if species is not None:
                warn(f"a species only narrows JASPAR, so all the matrices of {source} are used")
        self.count, self.is_jaspar = len(self.matrices), known is None and bool(self.matrices)
        self.description = f"{self.count:,} from {source}" if self.count else "none"
        self._collection = Collection(self.matrices, alphabet == DNA) if self.count else None

    def _is_good(self, match: Match, frequencies: Array) -> bool:
        cosine, covered = match.agreement(frequencies)
        worst = min(SIGNIFICANT, _WORST_PVALUE * self.count)
        worst *= _ALLOWANCE_IF_EQUAL if cosine * covered >= _NEARLY_EQUAL else 1
        return match.evalue <= worst and cosine >= _ALIKE and covered >= _LEAST_COVERED

    def good_matches(self, frequencies: Array) -> list[Match]:
        """Best first. They are unlikely by chance, and cover much of both motifs."""
        matches = self._collection.matches(frequencies, _CONSIDERED) if self._collection else []
        return [match for match in matches if self._is_good(match, frequencies)][:_SHOWN]
