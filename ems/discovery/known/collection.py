"""The known motifs to use, and which of them a new motif resembles."""

import logging
import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from pathlib import Path

from ems.core.alphabet import DNA, Alphabet, Array
from ems.core.errors import EmsError, warn
from ems.core.matrix import Matrix
from ems.discovery.evidence.evalue import NO_EVIDENCE, Evidence
from ems.discovery.known.assemblies import assembly_of
from ems.discovery.known.library import Library
from ems.discovery.known.species import EVERY_SPECIES, group_of, is_of_species
from ems.enrichment.statistics import SIGNIFICANT
from ems.io.matrices import parse_matrices
from ems.io.matrices.jaspar import read_jaspar
from ems.io.text import PathLike, display_name, read_text
from ems.models.matrix.likeness import Collection, Match

_LOG = logging.getLogger(__name__)

NO_NAMES = "none"
_FOR_BACTERIA = (
    "JASPAR is not used, as the genome looks bacterial and JASPAR has only eukaryotes' motifs. "
    "Give a collection such as CollecTF or PRODORIC in MEME format with --known, or --species all"
)
_SHOWN = 4
"""The maximum number of matches that are reported for a motif."""
_CONSIDERED = 20
"""The number of best matches that are examined."""
_ABOUT_AS_GOOD = 0.1
"""The margin, in cosine times coverage, within which a match counts as tied with the best one."""
_WORST_PVALUE = 1e-3
"""The maximum p-value of a match. In a small collection, E < 0.05 alone would be too lenient."""
_LEAST_COSINE = 0.8
"""The minimum cosine similarity of a match, over the columns of the known motif."""
_NEARLY_EQUAL = 0.95
"""The cosine times coverage from which two motifs count as nearly identical."""
_LEAST_COVERED = 0.4
"""The minimum coverage: the fraction of the query's squared norm in the aligned columns."""
_ALLOWANCE_IF_EQUAL = 10
"""The factor by which the E-value cutoff is relaxed for a nearly identical match.

A short motif cannot have a small E-value, however well it matches.
"""


@cache
def _jaspar_of(group: str) -> Library:
    """Return the matrices of a group of species, or with no group all of them."""
    _, matrices = read_jaspar() or ("", [])
    return Library([matrix for matrix in matrices if group in ("", matrix.group)])


def _jaspar(species: str | None, reason: str) -> tuple[str, Library]:
    """Return a description and the JASPAR matrices of a species' taxonomic group."""
    if not (jaspar := read_jaspar()):
        warn("motifs get no names without JASPAR; `pip install pyjaspar`, or give --known")
        return "", Library([])
    source, matrices = jaspar
    if species is None or str(species).lower() == EVERY_SPECIES:
        return f"{source}, all species", _jaspar_of("")
    group = group_of(species, matrices)
    if reason:
        _LOG.info("known motifs are those of %s%s; --species chooses others", group, reason)
    return f"{source} {group}{reason}", _jaspar_of(group)


def _matrices_of(path: PathLike) -> list[Matrix]:
    text, origin = read_text(path), display_name(path)
    if text.startswith("rank\tmotif\t"):
        raise EmsError(f"{origin}: this table has no matrices; give the motifs.meme beside it")
    return parse_matrices(text, origin)


class Known:
    """A collection of known motifs. The default, JASPAR, is used only for DNA."""

    def __init__(
        self,
        known: PathLike | None,
        alphabet: Alphabet,
        species: str | None = None,
        chromosomes: Sequence[tuple[int, int]] = (),
        is_bacterial: bool = False,
    ) -> None:
        """Read the matrices. `chromosomes`, as (length, peak count), may identify the species."""
        source, self.library = "", Library([])
        self.absence = ""
        """The reason why there are no matrices, where the user may expect some."""
        if known is None and alphabet == DNA and is_bacterial and species is None:
            self.absence = _FOR_BACTERIA
        elif known is None and alphabet == DNA:
            reason = ""
            if species is None and (assembly := assembly_of(chromosomes)):
                name, species = assembly
                reason = f", as the genome looks like {name} ({species})"
            source, self.library = _jaspar(species, reason)
        elif known is not None and (known != NO_NAMES or Path(known).is_file()):
            source = Path(display_name(known)).name
            matrices = _matrices_of(known)
            self.library = Library([matrix._replace(alphabet=alphabet) for matrix in matrices])
            if matrices[0].alphabet.size != alphabet.size:
                raise EmsError(f"{known}: these matrices are not for {alphabet.name}; give others")
            if species is not None:
                warn(f"a species only narrows JASPAR, so all the matrices of {source} are used")
        self._species, self.matrices = species, self.library.matrices
        self.count, self.is_jaspar = len(self.matrices), known is None and bool(self.matrices)
        self.description = f"{self.count:,} from {source}" if self.count else self.absence or "none"
        self._both_strands = alphabet == DNA

    @cached_property
    def _collection(self) -> Collection | None:
        return Collection(self.matrices, self._both_strands) if self.count else None

    def _is_good(self, match: Match, frequencies: Array) -> bool:
        cosine, covered = match.agreement(frequencies)
        worst = min(SIGNIFICANT, _WORST_PVALUE * self.count)
        worst *= _ALLOWANCE_IF_EQUAL if cosine * covered >= _NEARLY_EQUAL else 1
        return match.evalue <= worst and cosine >= _LEAST_COSINE and covered >= _LEAST_COVERED

    def is_native(self, matrix: Matrix) -> bool:
        """Return whether a matrix is of the user's own species."""
        return self._species is not None and is_of_species(matrix, self._species)

    def good_matches(
        self, frequencies: Array, evidence_of: Callable[[Matrix], Evidence] | None = None
    ) -> list[Match]:
        """Return the matches that are unlikely by chance, and cover much of both motifs.

        The first names the motif. Among those that match about as well as the best, significantly
        enriched matrices are preferred, then those of the user's species, and then the most
        enriched.
        """
        matches = self._collection.matches(frequencies, _CONSIDERED) if self._collection else []
        if not (good := [match for match in matches if self._is_good(match, frequencies)]):
            return []
        least = math.prod(good[0].agreement(frequencies)) - _ABOUT_AS_GOOD

        def claim(number: int) -> tuple[bool, bool, float]:
            matrix = good[number].matrix
            evidence = evidence_of(matrix) if evidence_of else NO_EVIDENCE
            strength = evidence.log_e if evidence.is_significant else -number
            return evidence.is_significant, self.is_native(matrix), strength

        rivals = [n for n, m in enumerate(good) if math.prod(m.agreement(frequencies)) >= least]
        good.insert(0, good.pop(max(rivals, key=claim)))
        return good[:_SHOWN]
