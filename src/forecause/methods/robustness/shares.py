"""What each row adds to the evidence. It tells a link that rests on some rows from one that only needs many."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forecause.methods.robustness.trial import Marks
from forecause.methods.verdict.describe import Description
from forecause.numerics.arrays import Floats

EDGES = 240  # at which a stretch may start or end
SHORTEST, LONGEST = 1 / 50, 1 / 3  # of the times
FEWEST_TIMES = 4
HEAVY_TAILS = 2  # of a product of two series, by which a sum of a few of them strays further than a normal one


class Stretch(NamedTuple):
    excess: float
    first: Any
    last: Any


@dataclass(frozen=True)
class Shares:
    """For each unit, the times of the rows that were tested, and 1, a·e, a² and e² for a term a and the errors e."""

    names: list[Any]
    times: list[pd.Index]
    products: list[Floats]

    @classmethod
    def of(cls, described: Description) -> "Shares":
        """Of the strongest term, or of the strongest straight one if that picks a stretch out more clearly."""
        evidence = described.evidence
        names, linear = [each.unit.name for each in described.modelled], evidence.of_kind("linear")
        times = [pair.effect.frame.clock.times.dates[pair.rows.steps] for pair in evidence.pairs]

        def of_term(term: int) -> "Shares":
            products = []
            for pair in evidence.pairs:
                fit = pair.fit_for(terms := np.array([term]))
                a = np.concatenate([values[0] for _, values in pair.partialled(terms)])
                a *= np.sign(a @ fit.psi if evidence.by_unit[term] else evidence.scores[term]) / fit.weights
                products.append(np.array([np.ones(len(a)), a * fit.psi, a**2, fit.psi**2]))
            return cls(names, times, products)

        terms = dict.fromkeys([evidence.strongest(), evidence.strongest(linear if linear.any() else None)])
        return max(map(of_term, terms), key=lambda each: each.strongest_stretch.excess)

    @property
    def all_times(self) -> pd.Index:
        return self.times[0].append(self.times[1:])

    def of_rows(self, marks: Marks) -> tuple[float, float]:
        """The share of the rows that are marked, and their excess."""
        marked = np.concatenate([marks(name, times) for name, times in zip(self.names, self.times, strict=True)])
        products = np.hstack(self.products)
        return float(marked.mean()), float(_excess(products @ marked, products))

    @cached_property
    def strongest_stretch(self) -> Stretch:
        products = np.hstack(self.products)
        by_time = pd.DataFrame(products.T, self.all_times).groupby(level=0).sum()
        edges = np.unique(np.linspace(0, len(by_time), EDGES + 1).round().astype(int))
        lengths = edges - edges[:, None]
        longest = LONGEST * len(by_time)
        firsts, ends = np.nonzero(
            (lengths >= min(max(FEWEST_TIMES, SHORTEST * len(by_time)), int(longest))) & (lengths <= longest)
        )
        running = np.pad(by_time.to_numpy().cumsum(axis=0), ((1, 0), (0, 0)))[edges].T
        excess = _excess(running[:, ends] - running[:, firsts], products)
        best = excess.argmax()
        return Stretch(float(excess[best]), by_time.index[edges[firsts[best]]], by_time.index[edges[ends[best]] - 1])

    def strongest_unit(self) -> Any:
        return self.names[int(np.argmax([each[1].sum() for each in self.products]))]


def _excess(inside: Floats, products: Floats) -> Floats:
    """By how many standard errors some rows hold more of the evidence than their number explains.

    Either the term and the errors correlate more there than elsewhere, by Fisher's z, or a few large ones meet there.
    `inside` has the sums of the `products` over those rows.
    """
    rows, scores = products.shape[1], products[1]
    parts = np.array([inside, (products.sum(axis=1) - inside.T).T]).swapaxes(0, 1)
    counts, ae, aa, ee = parts
    fisher = np.arctanh(np.clip(ae / np.sqrt(np.maximum(aa * ee, 1e-100)), -0.999, 0.999))
    closer = (fisher[0] - fisher[1]) / np.sqrt((1 / np.maximum(counts - 3, 1e-9)).sum(axis=0))
    larger = (ae[0] - counts[0] * scores.mean()) / np.sqrt(
        np.maximum(scores.var() * counts[0] * counts[1] / rows, 1e-9)
    )
    return np.asarray(np.maximum(closer, larger / HEAVY_TAILS))
