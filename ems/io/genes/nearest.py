"""The gene whose TSS is nearest to a site."""

from bisect import bisect_left
from collections import defaultdict

from ems.core.errors import warn
from ems.io.genes.annotation import Annotation, Gene
from ems.io.peaks.chromosomes import twins


class NearestGenes:
    def __init__(self, annotation: Annotation) -> None:
        self._origin, self.count = annotation.name, len(annotation.genes)
        self._genes: dict[str, list[Gene]] = defaultdict(list)
        for gene in annotation.genes:
            size = annotation.circles.get(gene.chromosome, 0)
            # On a circle, the nearest gene may lie across the origin.
            turns = (-size, size) if size else ()
            self._genes[gene.chromosome] += [
                gene,
                *(gene._replace(tss=gene.tss + t) for t in turns),
            ]
        for genes in self._genes.values():
            genes.sort(key=lambda gene: gene.tss)
        self._starts = {c: [gene.tss for gene in g] for c, g in self._genes.items()}
        self._names: dict[str, str | None] = {name: name for name in self._starts}
        self._has_warned = False

    def _chromosome(self, name: str) -> str | None:
        """Return the annotation's name for a chromosome, if it has one."""
        if name not in self._names:
            self._names[name] = twins([name], self._starts).get(name)
            if self._names[name] is None and not self._has_warned:
                self._has_warned = True
                warn(f"{self._origin} has no genes on {name[:60]}, so its sites get none")
        return self._names[name]

    def of(self, chromosome: str, start: int, end: int) -> tuple[str, int | None]:
        """Return the nearest gene, and the bp from its TSS to the midpoint (negative upstream)."""
        if (name := self._chromosome(chromosome)) is None:
            return "", None
        middle = (start + end - 1) // 2
        after = bisect_left(self._starts[name], middle)
        beside = self._genes[name][max(0, after - 1) : after + 1]
        gene = min(beside, key=lambda each: abs(each.tss - middle))
        distance = middle - gene.tss
        return gene.label, -distance if gene.reverse else distance
