"""A collection of matrices, with cached results that do not depend on the input sequences."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ems.core.alphabet import Array
from ems.core.matrix import Matrix
from ems.discovery.data.aligned import consensus
from ems.models.matrix.groups import founders


class Library:
    """Known matrices."""

    def __init__(self, matrices: Sequence[Matrix]) -> None:
        self.matrices = matrices
        self._founders: dict[bool, Array] = {}

    @cached_property
    def consensuses(self) -> list[str]:
        """Each matrix's consensus, in its own alphabet."""
        return [consensus(matrix.frequencies, matrix.alphabet) for matrix in self.matrices]

    def founders(self, both_strands: bool) -> Array:
        """Return the index of the representative of each matrix's similarity group.

        Short matrices are taken as representatives first, as they are the cores of longer ones.
        """
        if both_strands not in self._founders:
            order = np.argsort([len(matrix.counts) for matrix in self.matrices], kind="stable")
            frequencies = [matrix.frequencies for matrix in self.matrices]
            self._founders[both_strands] = founders(frequencies, order, both_strands)
        return self._founders[both_strands]
