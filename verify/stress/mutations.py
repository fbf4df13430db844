"""The small instances that the adversary works on: drawing, mutating and simplifying them."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pricing.basics.money import Money
from pricing.problem.instance import Instance, from_rows

_LEAST_AVERAGE = 1000
_MOST_COUNT = 10**6


class Gene(NamedTuple):
    """A customer row. Its average is kept, and not its valuation, so that a cap on α is a plain range."""

    bundle: frozenset[int]
    average: int
    copies: int


Genome = tuple[Gene, ...]


def instance_of(genome: Genome) -> Instance:
    position = {
        item: k for k, item in enumerate(sorted(frozenset().union(*(gene.bundle for gene in genome))))
    }
    rows = [
        (tuple(map(position.__getitem__, bundle)), average * len(bundle), copies)
        for bundle, average, copies in genome
    ]
    return from_rows(range(len(position)), rows)


@dataclass(frozen=True)
class Breeder:
    max_alpha: Money
    max_rows: int
    max_items: int
    rng: random.Random

    def fresh(self) -> Genome:
        return tuple(self._gene() for _ in range(self.rng.randint((self.max_rows + 1) // 2, self.max_rows)))

    def mutated(self, genome: Genome) -> Genome:
        rng, genes = self.rng, list(genome)
        while True:
            k, kind = rng.randrange(len(genes)), rng.random()
            bundle, average, copies = genes[k]
            # Steps of every size, from a nudge to a leap.
            factor = math.exp(rng.gauss(0, rng.choice((0.03, 0.1, 0.3, 1))))
            if kind < 0.3:
                genes[k] = self._within_caps(bundle, average, copies * factor)
            elif kind < 0.5:
                genes[k] = self._within_caps(bundle, _scaled(average, factor), copies)
            elif kind < 0.62:
                genes[k] = self._within_caps(bundle, _scaled(average, factor), copies / factor)
            elif kind < 0.7:
                genes = [self._within_caps(b, a, c * (factor if a >= average else 1)) for b, a, c in genes]
            elif kind < 0.9:
                item = self._item(genes)
                other = rng.choice((item, bundle ^ item)) or item
                genes[k] = self._within_caps(other, average, copies * len(bundle) / len(other))
            elif kind < 0.97 and len(genes) < self.max_rows:
                genes[k] = self._within_caps(bundle, average, copies / 2)
                genes.append(self._within_caps(self._item(genes), _scaled(average, factor), copies / 2))
            elif len(genes) > 1 and kind >= 0.97:
                del genes[k]
            if rng.random() < 0.6:
                return tuple(genes)

    def _item(self, genes: list[Gene]) -> frozenset[int]:
        """Pick any item, or as often one that nobody wants yet."""
        wanted = frozenset().union(*(gene.bundle for gene in genes))
        unwanted = next((item for item in range(self.max_items) if item not in wanted), 0)
        return frozenset([self.rng.choice((unwanted, self.rng.randrange(self.max_items)))])

    def _gene(self) -> Gene:
        rng = self.rng
        bundle = frozenset(rng.sample(range(self.max_items), min(self.max_items, rng.choice((1, 1, 2, 3)))))
        doublings, rest = divmod(rng.random() * math.log2(math.ceil(self.max_alpha)), 1)
        return self._within_caps(
            bundle, round(_LEAST_AVERAGE * 2**rest) << int(doublings), rng.randint(1, 1000)
        )

    def _within_caps(self, bundle: frozenset[int], average: int, copies: float) -> Gene:
        average = max(_LEAST_AVERAGE, min(average, math.floor(_LEAST_AVERAGE * self.max_alpha)))
        return Gene(bundle, average, max(1, min(round(copies), _MOST_COUNT)))


def _scaled(number: int, factor: float) -> int:
    return number * round(factor * 2**20) >> 20


def simplifications(genome: Genome) -> Iterator[Genome]:
    """Yield smaller or rounder versions, the boldest first. Each is less in a well-founded order."""
    for k in range(len(genome) if len(genome) > 1 else 0):
        yield genome[:k] + genome[k + 1 :]
    if max(gene.copies for gene in genome) > 1:
        for divisor in (10, 2):
            yield tuple(gene._replace(copies=max(1, gene.copies // divisor)) for gene in genome)
    least = min(gene.average for gene in genome)
    for k, gene in enumerate(genome):
        options = [
            gene._replace(bundle=gene.bundle - {item}) for item in sorted(gene.bundle) if len(gene.bundle) > 1
        ]
        options += [
            gene._replace(copies=copies)
            for copies in (1, *_rounded_down(gene.copies))
            if copies < gene.copies
        ]
        options += [gene._replace(average=value) for value in _rounded_down(gene.average) if value >= least]
        yield from ((*genome[:k], option, *genome[k + 1 :]) for option in options)


def _rounded_down(number: int) -> list[int]:
    digits = int(math.log10(number))
    return [number - rest for kept in (0, 1) if digits > kept and (rest := number % 10 ** (digits - kept))]
