"""Name motifs after the known ones that they resemble."""

from pathlib import Path

from ems.core.alphabet import DNA, Alphabet, Array
from ems.core.errors import EmsError, warn
from ems.core.matrix import Matrix
from ems.enrichment.statistics import SIGNIFICANT
from ems.io.matrices import parse_matrices
from ems.io.matrices.jaspar import read_jaspar
from ems.io.text import PathLike, display_name, read_text
from ems.models.matrix.likeness import Collection, Match

NO_NAMES = "none"
_SHOWN, _CONSIDERED = 3, 10
_WORST_PVALUE = 1e-3
_ALIKE, _NEARLY_EQUAL, _LEAST_COVERED = 0.8, 0.95, 0.4
_ALLOWANCE_IF_EQUAL = 10
"""A short motif cannot have a small E-value, however well it matches."""


class Known:
    """A collection to compare with. JASPAR has DNA's factors, which would misname any other."""

    def __init__(self, known: PathLike | None, alphabet: Alphabet) -> None:
        self.source, self.is_jaspar = "", False
        matrices: list[Matrix] = []
        if known is None and alphabet == DNA:
            if jaspar := read_jaspar():
                (self.source, matrices), self.is_jaspar = jaspar, True
            else:
                warn("motifs get no names without JASPAR; `pip install pyjaspar`, or give --known")
        elif known is not None and (known != NO_NAMES or Path(known).is_file()):
            self.source = Path(display_name(known)).name
            matrices = parse_matrices(read_text(known), display_name(known))
            if matrices[0].alphabet.size != alphabet.size:
                raise EmsError(f"{known}: these matrices are not for {alphabet.name}; give others")
        self.count = len(matrices)
        self._collection = Collection(matrices, alphabet == DNA) if matrices else None

    def _is_good(self, match: Match, frequencies: Array) -> bool:
        cosine, covered = match.agreement(frequencies)
        worst = min(SIGNIFICANT, _WORST_PVALUE * self.count)
        worst *= _ALLOWANCE_IF_EQUAL if cosine * covered >= _NEARLY_EQUAL else 1
        return match.evalue <= worst and cosine >= _ALIKE and covered >= _LEAST_COVERED

    def good_matches(self, frequencies: Array) -> list[Match]:
        """Best first. They are unlikely by chance, and cover much of both motifs."""
        matches = self._collection.matches(frequencies, _CONSIDERED) if self._collection else []
        return [match for match in matches if self._is_good(match, frequencies)][:_SHOWN]
