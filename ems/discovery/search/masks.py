"""The positions that are masked once a motif is listed, so that the search moves on to others."""

from typing import NamedTuple, Protocol

from ems.discovery.data.pool import Pool
from ems.discovery.data.sample import Sample
from ems.models.catalogue import Discoverable


class Mask(Protocol):
    def in_sample(self, sample: Sample) -> Sample:
        """Return the sample with those positions masked."""

    def in_pool(self, pool: Pool) -> Pool:
        """Return the pool with those positions masked."""


class SiteMask(NamedTuple):
    """A motif's sites, with a margin on either side of each."""

    motif: Discoverable
    margin: int

    def in_sample(self, sample: Sample) -> Sample:
        return sample.without(self.motif, self.margin)

    def in_pool(self, pool: Pool) -> Pool:
        return pool.without(self.motif, self.margin)
